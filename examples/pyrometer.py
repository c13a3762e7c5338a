"""Calibrate a pyrometer at the silver, gold and copper points, then measure a temperature.

The signals and the first pair of uncertainties are those of Ramnath (2022). The second pair,
and the signal that is measured, are example figures.
"""

import warnings

import numpy as np

import luxpy_unc as lu

lu.configure(seed=1)
# The paper's case warns of curvature and of failed draws; `validate` states both below.
warnings.filterwarnings("ignore", "the model.* is far from linear|.* draws failed")

FIXED_POINTS = [1234.93, 1337.33, 1357.77]
SIGNALS = np.array([0.5955760804302088, 2.346969884606723, 3.010492321743183])

for u_kelvin, u_signal in (0.3, 0.02), (0.01, 1e-4):
    pyrometer = lu.setups.SakumaHattori.calibrate(
        lu.normal(FIXED_POINTS, u_kelvin, name="fixed point"),
        lu.normal(SIGNALS, u_signal * SIGNALS, name="signal"),
    )
    parameters = pyrometer.parameters.gum()
    temperature = pyrometer.temperature(lu.normal(1.5, 1.5 * u_signal, name="reading"))

    print(f"u(T) = {u_kelvin} K, u(S) = {u_signal:.2%}")
    print(f"A, B, C = {parameters}")
    print(f"r(A, B) = {parameters.corr[0, 1]:.7f}")
    print(temperature.gum().budget())
    print(f"{temperature.validate(digits=1)}\n")
