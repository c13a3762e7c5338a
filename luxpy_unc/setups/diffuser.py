"""The chromaticity of a source that is measured by reflection from a white diffuser."""

from typing import Any

import numpy as np

from ..quantities.weighting import observer
from ..spectra.spectrum import split
from ..values.uncertain import Uncertain
from .arguments import on_wavelengths, require_paired
from .integrals import integrals


def diffuser_chromaticity(measured: Any, reflectance: Any, *, cieobs: Any = "1931_2") -> Uncertain:
    """Return the (x, y) of the source whose spectrum is `measured` / `reflectance`.

    Parameters
    ----------
    measured : spectrum
        The light reflected from the diffuser.
    reflectance : spectrum on that grid, one value a wavelength, or number
    cieobs : str or array
        One of luxpy's observers, or a table of colour-matching functions.

    Returns
    -------
    One value of shape (2,), so that `.corr` and `.region()` describe the pair; (spectra, 2) for
    several spectra.

    References
    ----------
    Sperling et al. (2024), doi:10.7795/530.20240206B, Eq. 39-40 and Fig. 6-7.

    Examples
    --------
    >>> white = lu.spectrum(lx._CIE_E * [[1], [0.98]], lu.Uncorrelated(0.01))
    >>> x, y = lu.setups.diffuser_chromaticity(lx._CIE_E, white)
    >>> print(x)
    0.33331 ± 0.00015
    """
    wavelengths, reflected = split(measured, "measured")
    diffuser = on_wavelengths(reflectance, wavelengths, "reflectance", positive=True)
    require_paired(measured=reflected, reflectance=diffuser)
    xyz = integrals(wavelengths, reflected / diffuser, observer(cieobs).table, "measured")
    total = xyz.sum(axis=1, keepdims=True)
    if np.any(total.nominal <= 0):
        raise ValueError("measured has no visible light, so it has no chromaticity")
    return (xyz[:, :2] / total).squeeze()
