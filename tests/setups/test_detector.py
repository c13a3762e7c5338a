import luxpy as lx
import numpy as np
import pytest
from scipy import integrate

import luxpy_unc as lu
from luxpy_unc.setups import detector_responsivity, luminous_responsivity
from tests.support import LED, assert_u, ptb_table

WL = np.arange(400.0, 711, 5)


def photometer(wavelengths):
    return 0.2 * np.exp(-(((wavelengths - 555) / 42) ** 2) / 2)


def reference(wavelengths):
    """Curved enough for its own corrections to count."""
    return 0.3 + 0.1 * np.sin(wavelengths / 30)


def read(responsivity, grid, shift, bandwidth):
    """The signal behind a monochromator with a triangular bandpass, by quadrature."""
    offsets = np.linspace(-1, 1, 2001)
    seen = responsivity(grid[:, None] + shift + bandwidth * offsets)
    return np.trapezoid(seen * (1 - np.abs(offsets)), offsets)


def calibrated(grid=WL, shift=0.0, width=0.0, **options):
    return detector_responsivity(
        np.vstack((grid, reference(grid))),
        test_signal=read(photometer, grid, shift, width),
        reference_signal=read(reference, grid, shift, width),
        **options,
    )


def worst_error(found):
    return np.abs(found.nominal[1] - photometer(found[0])).max() / 0.2


@pytest.mark.parametrize("grid", [WL, np.arange(400.0, 711), np.geomspace(400, 710, 70)])
@pytest.mark.parametrize(("shift", "width"), [(0.5, 0), (0, 10), (-0.5, 10)])
def test_the_true_responsivity_is_recovered(grid, shift, width):
    assert worst_error(calibrated(grid, shift, width)) > 4e-3
    corrected = calibrated(grid, shift, width, wavelength_error=shift, bandwidth=width)
    assert worst_error(corrected) < 2e-4


def test_the_printed_bandwidth_factor_doubles_the_error():
    raw, ours = (calibrated(width=14, bandwidth=b).nominal[1, 31] / 0.2 for b in (0, 14))
    test, standard = -1 / 42**2, -(reference(555) - 0.3) / 900 / reference(555)  # s'' / s
    printed = (1 - 14**2 / 12 * standard) / (1 - 14**2 / 12 * test)
    assert raw - 1 == pytest.approx(-0.01, abs=0.002)
    assert raw * printed - 1 == pytest.approx(2 * (raw - 1), rel=0.02)
    assert raw / printed == pytest.approx(1, abs=3e-4)
    assert ours == pytest.approx(1, abs=4e-4)


def test_each_factor_of_equation_29():
    powers = {
        **dict.fromkeys(["reference_gain", "reference_monitor", "area", "distance_factor"], 1),
        **dict.fromkeys(["test_gain", "test_monitor"], -1),
    }
    for name, power in powers.items():
        found = calibrated(**{name: lu.normal(2, 0.02)})[1]
        np.testing.assert_allclose(found.nominal, photometer(WL) * 2.0**power)
        np.testing.assert_allclose(found.gum().u, 0.01 * found.nominal, rtol=1e-6)


def test_a_wavelength_error_gives_the_slopes_of_equation_30():
    found = calibrated(wavelength_error=lu.normal(0, 0.1))[1]
    slopes = -(WL - 555) / 42**2 - 0.1 / 30 * np.cos(WL / 30) / reference(WL)
    np.testing.assert_allclose(found.gum().u, 0.1 * np.abs(slopes) * photometer(WL), atol=5e-8)


def test_an_uncertain_bandwidth_acts_through_the_curvature():
    found = calibrated(bandwidth=lu.normal(5, 0.5))[1, 31]
    curvature = 1 / 42**2 - (reference(555) - 0.3) / 900 / reference(555)
    assert found.gum().u == pytest.approx(0.2 * curvature * 2 * 5 * 0.5 / 12, rel=0.01)


def test_fine_steps_do_not_magnify_noise():
    grid = np.arange(400.0, 711)
    signal = lu.spectrum(np.vstack((grid, np.ones(311))), lu.Uncorrelated(0.001))
    found = detector_responsivity(
        signal.nominal, test_signal=signal, reference_signal=1, bandwidth=10
    )
    assert found[1, 150].gum().u == pytest.approx(0.001 * np.sqrt(14**2 + 2) / 12)


def test_flanks_correlate_as_in_the_ptb_photometer(data):
    table, cov = ptb_table(data / "covariance/PTBResPhot1.csv")
    found = detector_responsivity(
        np.vstack((table[0], np.ones(table.shape[1]))),
        test_signal=lu.spectrum(table, lu.Uncorrelated(2e-4)),
        reference_signal=1,
        wavelength_error=lu.normal(0, 0.1),
    )
    at = np.searchsorted(table[0], [490, 510, 620, 650])
    measured = cov[np.ix_(at, at)] / np.sqrt(np.outer(np.diag(cov)[at], np.diag(cov)[at]))
    signs = np.outer([1, 1, -1, -1], [1, 1, -1, -1])
    assert (measured * signs > 0.5).all()
    assert (found[1, at].corr * signs > 0.9).all()


def test_zeros_in_the_wings_stay_finite():
    signal = np.where(photometer(WL) < 1e-3, 0, photometer(WL))
    found = detector_responsivity(
        np.vstack((WL, reference(WL))),
        test_signal=signal,
        reference_signal=1,
        wavelength_error=lu.normal(0.1, 0.1),
        bandwidth=5,
    )
    assert signal[0] == 0
    assert abs(found.nominal[1, 0]) < 1e-4
    assert not found.failed.any()


def test_a_large_correction_warns():
    with pytest.warns(lu.UncertaintyWarning, match="series for small corrections"):
        calibrated(wavelength_error=10)


def illuminant_a(wavelength):
    return wavelength**-5.0 / np.expm1(1.435e7 / 2848 / wavelength)


def under_a(responsivity, low, high):
    grid, luminous = lx.vlbar()
    signal = integrate.quad(lambda x: 1e16 * illuminant_a(x) * responsivity(x), low, high)[0]
    return signal / (683.002 * 1e16 * illuminant_a(grid) @ luminous)


def test_luminous_responsivity_takes_in_the_infrared():
    def silicon(wavelength):
        return np.sin(np.pi * (wavelength - 300) / 800) ** 2

    grid = np.arange(300.0, 1101, 2)
    found = luminous_responsivity(np.vstack((grid, silicon(grid))))
    assert found.nominal == pytest.approx(under_a(silicon, 300, 1100), rel=1e-5)


def test_the_flanks_largely_cancel_in_the_luminous_responsivity():
    shift = lu.normal(0, 0.1)
    spectral = detector_responsivity(
        np.vstack((WL, np.ones(63))),
        test_signal=photometer(WL),
        reference_signal=1,
        wavelength_error=shift,
    )
    found = luminous_responsivity(spectral)
    assert found.nominal == pytest.approx(under_a(photometer, 400, 710), rel=2e-4)
    slope = under_a(lambda x: photometer(x) * (x - 555) / 42**2, 400, 710)
    assert_u(found, 0.1 * slope)


def test_two_luminous_responsivities_give_the_ptb_mismatch_factor(data):
    table, cov = ptb_table(data / "covariance/PTBResPhot1.csv")
    detector = lu.spectrum(table, lu.Covariance(cov))
    factor = luminous_responsivity(detector) / luminous_responsivity(detector, "LED_B3")
    assert factor.nominal == pytest.approx(1.000948, abs=2e-4)
    assert factor.gum().u == pytest.approx(9.21e-4, rel=0.01)


def test_a_line_between_the_responsivitys_points_is_not_lost():
    line = np.vstack((LED[0], LED[0] == 547))
    found = luminous_responsivity(np.vstack((WL, WL, 2 * WL)), line)
    expected = 547 / (683.002 * np.interp(547, *lx.vlbar()))
    np.testing.assert_allclose(found.nominal, [expected, 2 * expected])


def test_a_response_beyond_the_source_table_warns():
    with pytest.warns(lu.UncertaintyWarning, match="still responds to this source at 830 nm"):
        luminous_responsivity([np.arange(360, 1100), np.arange(740)], "D65")


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: calibrated(bandwidth=-1), "bandwidth must not be negative"),
        (lambda: calibrated(WL[:2], bandwidth=1), "three wavelengths"),
        (lambda: calibrated(area=0), "area must be positive"),
        (
            lambda: detector_responsivity([[400, 500], [0, 1]], test_signal=1, reference_signal=1),
            "reference must be positive.* 400 nm",
        ),
        (lambda: luminous_responsivity(LED, "candle"), "'candle' is not an illuminant"),
        (lambda: luminous_responsivity([[900, 1000], [1, 1]], LED), "do not overlap"),
        (lambda: luminous_responsivity(LED, LED * [[1], [0]]), "no visible light"),
    ],
)
def test_bad_input_names_its_cause(make, cause):
    with pytest.raises(ValueError, match=cause):
        make()
