"""Each correction alone."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import luxpy_unc as lu
from tests.spectrometer import simulation as sim
from tests.support import assert_draw_by_draw

sp = lu.spectrometer
GRID = np.arange(400.0, 460)
SIGNAL = np.vstack((GRID, 100 + 80 * np.sin(GRID / 5), 50 - np.cos(GRID)))
MOMENTS = {"triangular": 1 / 24, "gaussian": 1 / 16, "rectangular": 1 / 12}


@pytest.mark.parametrize(("slit", "divisor"), [*zip(MOMENTS, (12, 8, 6), strict=True)])
def test_bandwidth_is_the_papers_formula_where_the_slit_ends_on_pixels(slit, divisor):
    s = SIGNAL[1]
    expected = s[2:-2] * (1 - (s[:-4] + s[4:] - 2 * s[2:-2]) / (divisor * s[2:-2]))
    np.testing.assert_allclose(sp.correct_bandwidth(SIGNAL, 4, slit=slit)[1, 2:-2], expected)


@given(
    st.lists(st.floats(0.2, 5), min_size=60, max_size=150),
    st.floats(0, 10),
    st.sampled_from(list(MOMENTS)),
)
def test_bandwidth_restores_a_parabola_on_any_grid(steps, width, slit):
    grid = 400 + np.cumsum(steps)
    true = 3 + (grid - 420) ** 2
    blurred = true + MOMENTS[slit] * width**2
    found = sp.correct_bandwidth([grid, blurred], width, slit=slit)[1]
    np.testing.assert_allclose(found, true, rtol=1e-9, atol=1e-7)


@pytest.mark.parametrize("slit", MOMENTS)
def test_bandwidth_undoes_a_convolution_with_each_slit(slit):
    grid, offsets = sim.uneven_pixels(300), np.linspace(-16, 16, 3201)
    weights = {
        "triangular": np.clip(4 - np.abs(offsets), 0, None),
        "gaussian": np.exp(-(offsets**2) / 8),
        "rectangular": np.abs(offsets) < 4,
    }[slit]
    true = sim.simulator(grid)
    blurred = sim.simulator(grid[:, None] + offsets) @ weights / weights.sum()
    found = sp.correct_bandwidth([grid, blurred], 8, slit=slit)[1]
    assert np.abs(found - true).max() < np.abs(blurred - true).max() / 15


def test_bandwidth_does_not_reach_across_detectors():
    step = np.vstack((GRID, np.where(GRID < 430, 100.0, 10.0)))
    width = sp.by_detector(3.5, 7, junctions=430)
    np.testing.assert_allclose(sp.correct_bandwidth(step, width, junctions=[430]), step)


@pytest.mark.parametrize(
    "correct",
    [
        lambda s, x: sp.subtract_dark(s, x),
        lambda s, x: sp.subtract_dark(SIGNAL, s),
        lambda s, x: sp.correct_integration_time(s, x),
        lambda s, x: sp.correct_temperature(
            s, np.vstack(([300, 500], np.hstack((x, 2 * x)))), 0.1, to=0
        ),
        lambda s, x: sp.correct_temperature(s, 0.01, x, to=0),
        lambda s, x: sp.correct_linearity(s, np.vstack(([0, 300], np.hstack((1, x))))),
        lambda s, x: sp.correct_time_linearity(s, np.vstack(([1, 3], np.hstack((1, x)))), 2),
        lambda s, x: sp.correct_stray_light(s, np.eye(60) - 1e-3 * np.tri(60)),
        lambda s, x: sp.correct_bandwidth(s, 3.5),
        lambda s, x: sp.correct_distance(s, x, to=1),
    ],
)
def test_a_correction_treats_each_draw_as_a_plain_signal(correct):
    assert type(correct(SIGNAL, 1.02)) is np.ndarray
    noisy = lu.spectrum(SIGNAL, lu.Uncorrelated(0.01))
    assert_draw_by_draw(correct, noisy, lu.normal(1.02, 0.01), atol=1e-12)


def test_linearity_by_detector():
    tables = [[[0, 200], [1, 1.2]], [[0, 200], [1, 0.9]]]
    s = SIGNAL[1]
    expected = s * np.where(GRID < 430, 1 + s / 1000, 1 - s / 2000)
    np.testing.assert_allclose(sp.correct_linearity(SIGNAL, tables, junctions=430)[1], expected)


def test_time_linearity_by_pixel():
    table = np.vstack(([1, 3], np.column_stack((np.ones(60), GRID / 400))))
    found = sp.correct_time_linearity(SIGNAL, table, 2)
    np.testing.assert_allclose(found[1:], SIGNAL[1:] * (1 + GRID / 400) / 2)


def test_a_signal_above_the_linearity_table_is_named():
    with pytest.warns(lu.UncertaintyWarning, match=r"pixel 1 \(500 nm\)"):
        sp.correct_linearity([[400, 500], [5, 20]], [[0, 10], [1, 1.1]])


def test_stray_light_matrix_inverts_a_known_distribution():
    index = np.arange(60)
    apart = index[:, None] - index
    distribution = 1e-3 * (np.abs(apart) > 1) * np.where(apart > 0, 2, 1) * (1 + index / 60)
    chosen = [0, 17, 40, 59]
    lines = np.vstack((GRID, 7 * (np.eye(60) + distribution)[:, chosen].T))
    found = np.linalg.inv(sp.stray_light_matrix(lines, width=2)) - np.eye(60)
    np.testing.assert_allclose(found[:, chosen], distribution[:, chosen], atol=1e-14)
    seen_by_both = slice(12, 48)
    np.testing.assert_allclose(found[seen_by_both, 28], distribution[seen_by_both, 28], atol=1e-14)


def test_average_of_scans_is_eq_18():
    rows = np.random.default_rng(1).normal(100, 3, (25, 60))
    mean = sp.average_scans(np.vstack((GRID, rows)))[1]
    np.testing.assert_allclose(mean.nominal, rows.mean(axis=0))
    np.testing.assert_allclose(mean.gum().cov, np.diag(rows.var(axis=0, ddof=1) / 25), atol=1e-9)


def test_scans_that_are_few_or_drift_are_warned_of():
    rows = np.random.default_rng(1).normal(100, 1, (25, 60))
    with pytest.warns(lu.UncertaintyWarning, match="only 3 scans"):
        sp.average_scans(np.vstack((GRID, rows[:3])))
    # This drift is hard to see in a pixel, but doubles the u of an integral.
    with pytest.warns(lu.UncertaintyWarning, match="move together"):
        sp.average_scans(np.vstack((GRID, rows + np.arange(25)[:, None] / 30)))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sp.subtract_dark(SIGNAL, None), "dark signal is missing"),
        (lambda: sp.subtract_dark(SIGNAL, SIGNAL[:, 1:]), "59 pixels"),
        (lambda: sp.subtract_dark(SIGNAL[:2], SIGNAL), "2 rows"),
        (lambda: sp.correct_integration_time(SIGNAL, 0), "integration_time must be positive"),
        (lambda: sp.correct_temperature(SIGNAL, 1e-3, 298, to=23), "kelvin"),
        (lambda: sp.correct_temperature(SIGNAL, 0.5, 20, to=23), "percentage"),
        (lambda: sp.correct_bandwidth(SIGNAL, 3, slit="sinc"), "slit must be"),
        (lambda: sp.correct_bandwidth(SIGNAL, 3, junctions=950), "fewer than three"),
        (lambda: sp.correct_stray_light(SIGNAL, np.eye(59)), "60 pixels"),
        (lambda: sp.correct_stray_light(SIGNAL, 1e-4 * (1 - np.eye(60))), "distribution matrix"),
        (lambda: sp.stray_light_matrix(SIGNAL, width=4), "row 1"),
        (lambda: sp.correct_linearity(SIGNAL, [[0, 1], [0, 0.01]]), "1 is no correction"),
        (lambda: sp.correct_time_linearity(SIGNAL, [[1, 2], [1, 1]], 400), "not for 400 s"),
        (lambda: sp.correct_distance(SIGNAL, -1, to=300), "distance must be positive"),
        (lambda: sp.average_scans(SIGNAL[:2]), "two or more"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
