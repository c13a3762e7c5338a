"""Total flux in an integrating sphere, by substitution with an auxiliary lamp.

Yaran et al., "Uncertainty analysis of spectral flux measurement using Monte Carlo simulation"
(2024).
"""

from typing import Any

from ..spectra.spectrum import UncertainSpectrum, join, split
from ..values.uncertain import Uncertain
from .arguments import on_wavelengths, require_paired
from .integrals import luminous


def sphere_flux(
    reference: Any,
    *,
    test_signal: Any,
    reference_signal: Any,
    auxiliary_with_test: Any,
    auxiliary_with_reference: Any,
) -> UncertainSpectrum:
    """Return the test lamp's spectral radiant flux, Φ_R (y_T / y_R) (y_AR / y_AT).

    Parameters
    ----------
    reference : spectrum
        The reference lamp's spectral flux Φ_R. It gives the result's unit and wavelengths.
    test_signal, reference_signal : spectrum on that grid, one value a wavelength, or number
        The dark-corrected signals y_T and y_R, with that lamp on.
    auxiliary_with_test, auxiliary_with_reference : likewise
        The signals y_AT and y_AR of the auxiliary lamp, with that lamp in the sphere but off.
        Their ratio corrects for the lamps' self-absorption; 1 for both leaves it out.

    References
    ----------
    Yaran et al. (2024), Eq. 1.

    Examples
    --------
    >>> flux = lu.setups.sphere_flux(
    ...     lu.spectrum([[500, 600], [2.0, 3.0]], lu.Correlated(0.01)),
    ...     test_signal=[90, 45],
    ...     reference_signal=[100, 100],
    ...     auxiliary_with_test=0.9,
    ...     auxiliary_with_reference=1,
    ... )
    >>> print(flux[1, 0])
    2.000 ± 0.020
    """
    wavelengths, known = split(reference, "reference")
    test = on_wavelengths(test_signal, wavelengths, "test_signal")
    given = {
        "reference_signal": reference_signal,
        "auxiliary_with_test": auxiliary_with_test,
        "auxiliary_with_reference": auxiliary_with_reference,
    }
    lit = {what: on_wavelengths(x, wavelengths, what, positive=True) for what, x in given.items()}
    require_paired(reference=known, test_signal=test, **lit)
    absorption = lit["auxiliary_with_reference"] / lit["auxiliary_with_test"]
    return join(wavelengths, known * test / lit["reference_signal"] * absorption)


def luminous_flux(flux: Any) -> Uncertain:
    """Return the lumens, K_m ∫ V(λ) Φ(λ) dλ, of a spectral radiant flux in W/nm.

    The result is a scalar for one spectrum and a vector for several. V(λ) is zero outside
    360-830 nm, so the spectrum may reach further.

    References
    ----------
    Yaran et al. (2024), Eq. 2.

    Examples
    --------
    >>> milliwatt = np.vstack((np.arange(380, 781), np.full(401, 1e-3)))
    >>> print(lu.setups.luminous_flux(lu.spectrum(milliwatt, lu.Correlated(0.01))))
    72.98 ± 0.73
    """
    return luminous(*split(flux, "flux"), "flux").squeeze()
