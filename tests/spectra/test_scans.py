import luxpy as lx
import numpy as np
import pytest
from scipy import stats

import luxpy_unc as lu
from tests.support import LED, SIGMAS

# Simulated: six scans with noise and a drift of the level
_random = np.random.default_rng(0)
SCANS = LED[1] * (1 + 0.01 * _random.normal(size=(6, 1)) + 0.003 * _random.normal(size=(6, 401)))
TABLE = np.vstack((LED[0], SCANS))


def test_fewer_scans_than_pixels_keep_their_covariance():
    mean = lu.from_scans(TABLE, name="repeatability")
    assert isinstance(mean, lu.UncertainSpectrum)
    np.testing.assert_allclose(mean.nominal, [LED[0], SCANS.mean(axis=0)])
    np.testing.assert_allclose(mean[1].gum().cov, np.cov(SCANS.T) / 6, atol=1e-11)
    assert list(mean[1, 200].budget()) == ["repeatability"]


def test_an_integral_is_the_type_a_result_of_each_scans_integral():
    each = lx.spd_to_xyz(TABLE, relative=False)[:, 1]
    luminous = lx.spd_to_xyz(lu.from_scans(TABLE), relative=False)[0, 1]
    assert luminous.gum().u == pytest.approx(stats.sem(each))
    covered = np.abs(luminous.draws - each.mean()) < stats.t.ppf(0.975, 5) * stats.sem(each)
    assert covered.mean() == pytest.approx(0.95, abs=SIGMAS * np.sqrt(0.95 * 0.05 / 10_000))


def test_a_list_of_spectra():
    parts = [TABLE[[0, 1]], lx.SPD(TABLE[[0, 2, 3]]), lu.spectrum(TABLE[[0, 4, 5, 6]])]
    np.testing.assert_allclose(lu.from_scans(parts)[1].gum().u, stats.sem(SCANS), rtol=1e-6)


@pytest.mark.parametrize(
    ("scans", "cause"),
    [
        (LED, "at least two scans"),
        (SCANS, "sorted"),
        (TABLE.T, "transposed"),
        ([LED, LED[:, 1:]], "scan 1 has other wavelengths"),
        ([lu.spectrum(LED, lu.Correlated(0.1))] * 2, "plain numbers"),
    ],
)
def test_bad_scans(scans, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        lu.from_scans(scans)


def test_the_degrees_of_freedom_reach_an_integral():
    assert lx.spd_to_xyz(lu.from_scans(TABLE))[0, 0].gum().dof == pytest.approx(5)
