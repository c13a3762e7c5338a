"""Luminous intensity on a bench, where gain and responsivity drift together with temperature.

All figures are examples.
"""

import numpy as np

import luxpy_unc as lu

lu.configure(trials=100_000, seed=1)

stated = np.array([1e6, 12.5e-9])  # the gain in Ω and the responsivity in A/lx
u = stated * [0.002, 0.003]

for r in (-0.8, 0.0, 0.8):
    cov = np.outer(u, u) * [[1, r], [r, 1]]
    gain, responsivity = lu.multivariate_normal(stated, cov, name="gain and responsivity")
    intensity = lu.setups.luminous_intensity(
        distance=lu.rectangular(2.0, 0.001, name="distance"),
        voltage=lu.normal(0.7512, 0.0002, name="voltage"),
        gain=gain,
        responsivity=responsivity,
        correction=lu.normal(1.004, 0.001, name="spectral mismatch"),
    )
    print(f"r = {r:4}: {intensity} cd")

print(f"\n{intensity.budget()}")
