"""Each f-factor's u, distribution and correlation against its closed form."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import luxpy_unc as lu
from tests.support import SIGMAS, assert_u

sp = lu.spectrometer
GRID = np.array([250.0, 280, 400, 500, 640, 949, 950, 1200, 1700])
ONES = np.vstack((GRID, np.ones(len(GRID))))
PARABOLA = np.vstack((GRID, 1 + (GRID / 500) ** 2))
FILAMENT = sp.Filament(9.7, 21.0, 0.15, temperature=3462.2)
C2 = 1.438776877e7


def black_body_change(kelvins):
    return np.expm1(C2 / GRID / 3462.2) / np.expm1(C2 / GRID / (3462.2 + kelvins)) - 1


S = PARABOLA[1]
# Each effect, and the deviation of PARABOLA at its limit.
RECTANGULAR = {
    "dark": (lambda: sp.DarkDrift(0.02), 0.02 + 0 * S),
    "external": (lambda: sp.ExternalStrayLight(5.5e-4), 5.5e-4 * S),
    "external, absolute": (lambda: sp.ExternalStrayLight(0.1, relative=False), 0.1 + 0 * S),
    "internal": (lambda: sp.InternalStrayLight(1 / GRID), S / GRID),
    "linearity": (lambda: sp.NonLinearity(4.536e-4), 4.536e-4 * S),
    "linearity by level": (lambda: sp.NonLinearity([0, 0.02], signals=[0, 20]), 1e-3 * S**2),
    "time": (lambda: sp.TimeNonLinearity(6.785e-4), 6.785e-4 * S),
    "distance": (lambda: sp.Distance(300, 0.88), 2 * 0.88 / 300 * S),
    "current": (lambda: sp.LampCurrent(FILAMENT, 0.7e-3), black_body_change(0.24549) * S),
    "measured current": (lambda: sp.LampCurrent(400 / GRID, 1e-3), 0.4 / GRID * S),
    "reproducibility": (lambda: sp.Reproducibility([[200, 2000], [0.002, 0.02]]), GRID / 1e5 * S),
    "temperature": (lambda: sp.Temperature((GRID - 600) / 1e5, 0.3), 3e-6 * (GRID - 600) * S),
    "tilt": (lambda: sp.Tilt(0.01), 5e-5 * S),
    "non-uniformity": (lambda: sp.NonUniformity(0.02), 0.02 * S),
    "stability": (lambda: sp.Stability(0.01), 0.01 * S),
}


@pytest.mark.parametrize("case", RECTANGULAR)
def test_rectangular_factor(case):
    make, limit = RECTANGULAR[case]
    values = lu.spectrum(PARABOLA, make())[1]
    np.testing.assert_array_equal(values.nominal, S)
    np.testing.assert_allclose(values.gum().cov, np.outer(limit, limit) / 3, rtol=2e-3)
    assert_u(values, np.abs(limit) / 3**0.5, kurtosis=1.8)
    np.testing.assert_allclose(np.abs(values.draws - S).max(axis=0), np.abs(limit), rtol=2e-3)


@pytest.mark.parametrize("case", RECTANGULAR)
def test_one_object_is_one_error_on_spectra_and_rows(case):
    effect = RECTANGULAR[case][0]()
    rows = lu.spectrum(np.vstack((PARABOLA, S)), effect)
    np.testing.assert_array_equal(rows[1].draws, rows[2].draws)
    np.testing.assert_array_equal(rows[1].draws, lu.spectrum(PARABOLA, effect)[1].draws)


def test_an_unshared_factor_is_new_on_each_row():
    rows = lu.spectrum(np.vstack((ONES, ONES[1])), sp.Distance(300, 0.88, shared=False))
    np.testing.assert_allclose(rows[1:, 0].gum().cov, np.eye(2) * (1.76 / 300) ** 2 / 3, atol=1e-12)


def test_bandwidth_is_triangular_and_follows_the_curvature():
    values = lu.spectrum(PARABOLA, sp.Bandwidth(40))[1]
    limit = 40**2 / 48 * 2 / 500**2
    np.testing.assert_allclose(values.gum().cov, limit**2 / 6, rtol=1e-5)
    low, high = values[3].interval(0.75)
    np.testing.assert_allclose((high - low) / 2, limit / 2, rtol=SIGMAS * 0.009)


def test_wavelength_follows_the_slope():
    values = lu.spectrum(PARABOLA, sp.Wavelength(0.15))[1, 1:-1]
    limit = 0.15 * 2 * GRID[1:-1] / 500**2
    np.testing.assert_allclose(values.gum().cov, np.outer(limit, limit) / 3, rtol=1e-6)
    assert_u(values, limit / 3**0.5, kurtosis=1.8)


def test_noise_is_absolute_and_independent():
    noise = sp.Noise(GRID / 100)
    first, second = (lu.spectrum(PARABOLA, noise)[1] for _ in range(2))
    expected = np.diag(np.tile(GRID / 100, 2) ** 2)
    np.testing.assert_allclose(np.hstack((first, second)).gum().cov, expected, atol=1e-8)


def test_bands_are_independent_of_each_other():
    values = lu.spectrum(ONES, sp.InternalStrayLight(0.03, bands=[250, 300, 950, 1700]))[1]
    band = np.array([0, 0, 1, 1, 1, 1, 2, 2, 2])
    np.testing.assert_allclose(values.gum().cov, 3e-4 * (band == band[:, None]), atol=1e-12)


def test_quadratic_tilt_only_raises_the_result():
    value = lu.spectrum(ONES, sp.Tilt(0.1, quadratic=True))[1, 0]
    u = 0.005 * np.sqrt(4 / 45)
    assert value.draws.min() >= 1
    assert abs(value.estimate - (1 + 0.005 / 3)) < SIGMAS * u / 100
    assert_u(value, u)


@pytest.mark.parametrize(
    ("correlation", "corr"),
    [
        ("full", np.ones((9, 9))),
        ("none", np.eye(9)),
        (0.6 + 0.4 * np.eye(9), 0.6 + 0.4 * np.eye(9)),
    ],
)
def test_certificate(correlation, corr):
    values = lu.spectrum(PARABOLA, sp.Certificate(5 / GRID, correlation=correlation))[1]
    u = 5 / GRID * S
    np.testing.assert_allclose(values.gum().cov, corr * np.outer(u, u), rtol=1e-6, atol=1e-12)
    assert list(values.budget()) == ["Certificate"]


def test_a_certificate_of_unknown_correlation_keeps_its_u_at_every_wavelength():
    grid = np.arange(300.0, 1001, 20)
    values = lu.spectrum([grid, grid], sp.Certificate(0.01, correlation="unknown"))[1]
    np.testing.assert_allclose(values.gum().u, 0.01 * grid, rtol=1e-3)
    independent, together = 0.01 * np.linalg.norm(grid), 0.01 * grid.sum()
    assert 2 * independent < values.sum().u < 0.9 * together


@pytest.mark.parametrize(
    ("effect", "percent", "digits"),
    [
        (sp.Distance(300, 0.88), 0.339, 3),
        (sp.Reproducibility(sp.by_detector(4.374e-3, 1.951e-3, junctions=950)), 0.253, 3),
        (sp.ExternalStrayLight(5.5e-4), 0.0318, 4),
        (sp.Tilt(0.01), 0.0029, 4),
    ],
)
def test_contributions_of_table_1(effect, percent, digits):
    assert round(100 * lu.spectrum(ONES, effect)[1, 3].gum().u, digits) == percent


def test_the_papers_lamp():
    assert FILAMENT.alpha == pytest.approx(4.2428e-3, abs=5e-8)
    assert FILAMENT.kelvin_per_ampere * 0.7e-3 == pytest.approx(0.2455, abs=5e-5)
    assert FILAMENT.kelvin_per_watt * 0.5 == pytest.approx(4.17, abs=0.006)
    assert sp.Filament(9.7, 21, 0.15, alpha=4.2428e-3).temperature == pytest.approx(3462.2, abs=0.1)
    u = lu.spectrum(ONES, sp.LampCurrent(FILAMENT, 0.7e-3))[1, [0, 3, 8]].gum().u
    assert (100 * 3**0.5 * u).round(3).tolist() == [0.118, 0.059, 0.019]


def test_ageing_and_its_threshold():
    change = FILAMENT.ageing(GRID, 0.5)
    np.testing.assert_allclose(change[1], black_body_change(4.175), rtol=2e-4)
    assert FILAMENT.ageing_threshold(change) == pytest.approx(0.5)
    change[1, 4] = black_body_change(4.175 / 2)[4]
    assert FILAMENT.ageing_threshold(change) == pytest.approx(0.25, rel=2e-4)


def test_parameters_by_detector():
    table = sp.by_detector([[200, 1000], [0.002, 0.01]], 0.05, junctions=950)
    u = lu.spectrum(ONES, sp.Reproducibility(table))[1].gum().u
    np.testing.assert_allclose(u * 3**0.5, np.where(GRID < 950, GRID / 1e5, 0.05), rtol=1e-8)


@given(st.lists(st.sampled_from([0.0, -3.0, 1e-12, 5.0]), min_size=9, max_size=9))
def test_zero_and_negative_signals_stay_finite(signal):
    effects = [make() for make, _ in RECTANGULAR.values()]
    with lu.configured(trials=50):
        values = lu.spectrum([GRID, signal], sp.Bandwidth(7), sp.Wavelength(0.15), *effects)
        assert np.isfinite(values.draws).all()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sp.Distance(0.88, 300), r"\(distance, half_width\)"),
        (lambda: sp.Tilt(0.6), "radians"),
        (lambda: sp.Tilt(-0.01), "negative"),
        (lambda: sp.LampCurrent(FILAMENT, 0.7), "is in A"),
        (lambda: sp.Certificate(0.01, correlation=True), "correlation must be"),
        (lambda: sp.NonLinearity(0.01, signals=[0, 1]), "one value for each"),
        (lambda: sp.InternalStrayLight(0.01, bands=[950]), "outer"),
        (lambda: lu.spectrum(ONES, sp.DarkDrift(1, bands=[300, 950, 1700])), "pixels 0-1"),
        (lambda: lu.spectrum(PARABOLA, sp.NonLinearity([0, 1], signals=[0, 2])), "reaches"),
        (lambda: lu.spectrum(ONES, sp.TimeNonLinearity([0, 1], times=[1, 2])), "Instrument"),
        (lambda: lu.spectrum(ONES, sp.Bandwidth(2000)), "more than the range"),
        (lambda: sp.Filament(9.7, 21, 15, alpha=4e-3), "hot resistance"),
        (lambda: sp.Filament(9.7, 21, 0.015, alpha=4e-3), "melts"),
        (lambda: sp.by_detector(1, 2, 3, junctions=950), "2 detectors"),
        (lambda: sp.by_detector([[200, 900], [1, 1]], 0, junctions=950), "covers 200-900"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
