"""The luminous flux of an LED in an integrating sphere, by substitution with an auxiliary lamp.

The signals are simulated, from the CIE illuminant LED_B5. The variances are the six largest rows
of Table 1 in Yaran et al. (2024), whose own spectra are not public; the flux is an example figure.
"""

import luxpy as lx
import numpy as np

import luxpy_unc as lu

lu.configure(seed=1)

wavelengths, led = lx.spd_normalize(lx._CIE_ILLUMINANTS["LED_B5"], norm_type="pu", norm_f=1500)
reference = lx.spd_normalize(lx.blackbody(3000, wl3=wavelengths), norm_type="pu", norm_f=1000)
auxiliary = lx.blackbody(2800, wl3=wavelengths)[1]
with_reference, with_test = 0.998, 0.97 + 2e-5 * (wavelengths - 380)  # the sphere's throughput

flux = lu.setups.sphere_flux(
    reference,
    test_signal=led * with_test,
    reference_signal=reference[1] * with_reference,
    auxiliary_with_test=auxiliary * with_test,
    auxiliary_with_reference=auxiliary * with_reference,
)

columns = [350, 400, 500, 600, 700]
variances = {  # in (W/nm)²
    "reference drift": [1.70e-9, 2.46e-9, 2.25e-7, 6.75e-8, 3.56e-10],
    "reference repeatability": [1.56e-11, 1.39e-10, 7.37e-8, 6.94e-8, 5.72e-10],
    "test repeatability": [8.58e-11, 1.34e-10, 1.71e-9, 6.43e-10, 9.72e-11],
    "auxiliary with reference": [7.94e-12, 1.48e-11, 1.30e-9, 3.80e-10, 6.07e-12],
    "auxiliary with test": [3.02e-11, 1.97e-11, 3.24e-9, 4.03e-10, 4.22e-12],
    "spatial response": 5.03e-13,
}

for correlation in ("none", "full", "unknown"):
    measured = lu.setups.apply_budget(
        flux, columns, variances, correlation=correlation, extrapolate=True
    )
    lumens = lu.setups.luminous_flux(measured)
    print(f"correlation {correlation:8}{lumens} lm")
print(f"\n{lumens.budget()}")

# The paper's Fig. 3 treats the combined u(λ) as one error.
combined = sum(np.array(row) for row in variances.values())
one_error = lu.setups.apply_budget(flux, columns, {"all": combined}, extrapolate=True)
print(f"\n{lu.order_sweep(lu.setups.luminous_flux(one_error), orders=[0, 1, 2, 5, 200])}")
