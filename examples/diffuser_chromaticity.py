"""Chromaticity through a white diffuser, under no, partial and full correlation.

These are the cases of Fig. 6 and 7 in the good practice guide (Sperling et al. 2024). The source
is the CIE illuminant LED_B3; the diffuser is simulated and the uncertainties are example figures.
"""

import luxpy as lx
import numpy as np

import luxpy_unc as lu

lu.configure(seed=1)

wavelengths, source = lx._CIE_ILLUMINANTS["LED_B3"][:, ::5]
white = np.vstack((wavelengths, 0.99 - 1e-4 * (780 - wavelengths)))
reflected = np.vstack((wavelengths, source * white[1]))

of_reflectance = {
    "none": lu.Uncorrelated(0.005),
    "partial": lu.PartlyCorrelated(0.005, length=50),
    "full": lu.Correlated(0.005),
}
of_wavelength = {
    "none": lu.WavelengthJitter(0.1),
    "partial": lu.WavelengthDistortion(lu.PartlyCorrelated(0.1, length=50)),
    "full": lu.WavelengthShift(0.1),
}


def show(correlation: str, xy: lu.Uncertain) -> None:
    u_x, u_y = xy.u
    r = f"{xy.corr[0, 1]:8.2f}" if u_x > 1e-12 else " cancels"
    print(f"  {correlation:9}{u_x:10.6f}{u_y:10.6f}{r}")


print(f"{'correlation':11}{'u(x)':>10}{'u(y)':>10}{'r(x, y)':>8}\nReflectance, 0.5 %")
for name, effect in of_reflectance.items():
    show(name, lu.setups.diffuser_chromaticity(reflected, lu.spectrum(white, effect)))
print("Wavelength scale, 0.1 nm")
for name, error in of_wavelength.items():
    show(name, lu.setups.diffuser_chromaticity(lu.spectrum(reflected, error), white))
