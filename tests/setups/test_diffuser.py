import luxpy as lx
import numpy as np
import pytest

import luxpy_unc as lu
from luxpy_unc.setups import diffuser_chromaticity
from tests.support import LED, SIGMAS, assert_u

SOURCE = LED[:, ::5]
WL = SOURCE[0]
WHITE = np.vstack((WL, 0.99 - 3e-4 * (780 - WL)))
MEASURED = SOURCE * [np.ones(81), WHITE[1]]
CORRELATIONS = {"none": np.eye(81), "partial": np.exp(-np.abs(WL[:, None] - WL) / 50), "full": 1}


def jacobian():
    """Of (x, y) by the source's spectrum, from the quotient rule."""
    bar = lx.xyzbar(wl_new=WL)[1:]
    xyz = bar @ SOURCE[1]
    return (bar[:2] - np.outer(xyz[:2], bar.sum(axis=0)) / xyz.sum()) / xyz.sum()


@pytest.mark.parametrize("cieobs", ["1931_2", "1964_10"])
def test_the_diffuser_is_divided_out(cieobs):
    expected = lx.xyz_to_Yxy(lx.spd_to_xyz(SOURCE, cieobs=cieobs))[0, 1:]
    found = diffuser_chromaticity(MEASURED[[0, 1, 1]], WHITE, cieobs=cieobs)
    np.testing.assert_allclose(found.nominal, [expected, expected])


@pytest.mark.parametrize(
    ("kind", "effect"),
    [
        ("none", lambda: lu.Uncorrelated(0.005)),
        ("partial", lambda: lu.PartlyCorrelated(0.005, length=50)),
    ],
)
def test_figure_6_x_and_y_correlate_even_if_the_reflectance_does_not(kind, effect):
    xy = diffuser_chromaticity(MEASURED, lu.spectrum(WHITE, effect()))
    parts = jacobian() * SOURCE[1] * 0.005
    cov = parts @ CORRELATIONS[kind] @ parts.T
    r = cov[0, 1] / np.sqrt(cov[0, 0] * cov[1, 1])
    assert_u(xy, np.sqrt(np.diag(cov)))
    assert xy.corr[0, 1] == pytest.approx(r, abs=SIGMAS * (1 - r**2) / 100)
    assert abs(r) > 0.1


def test_figure_6_a_fully_correlated_reflectance_cancels():
    assert (
        diffuser_chromaticity(MEASURED, lu.spectrum(WHITE, lu.Correlated(0.005))).u < 1e-14
    ).all()


@pytest.mark.parametrize(
    ("kind", "effect"),
    [
        ("none", lambda: lu.WavelengthJitter(0.1)),
        ("partial", lambda: lu.WavelengthDistortion(lu.PartlyCorrelated(0.1, length=50))),
        ("full", lambda: lu.WavelengthShift(0.1)),
    ],
)
def test_figure_7_a_wavelength_error_never_cancels(kind, effect):
    def bump(wavelengths):
        return np.exp(-(((wavelengths - 560) / 70) ** 2))

    def by_luxpy(shift):
        return lx.xyz_to_Yxy(lx.spd_to_xyz(np.vstack((WL, bump(WL - shift) / WHITE[1]))))[:, 1:]

    parts = (by_luxpy(1e-3 * np.eye(81)) - by_luxpy(-1e-3 * np.eye(81))).T / 2e-3 * 0.1
    cov = parts @ (CORRELATIONS[kind] * np.ones((81, 81))) @ parts.T
    xy = diffuser_chromaticity(lu.spectrum(np.vstack((WL, bump(WL))), effect()), WHITE)
    np.testing.assert_allclose(xy.gum().cov, cov, rtol=1e-3)
    assert_u(xy, np.sqrt(np.diag(cov)))


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: diffuser_chromaticity(MEASURED, 0), "reflectance must be positive"),
        (lambda: diffuser_chromaticity(LED, WHITE), "resample"),
        (lambda: diffuser_chromaticity(MEASURED * [[1], [0]], 1), "no visible light"),
        (lambda: diffuser_chromaticity(MEASURED, 1, cieobs="1931"), "not an observer"),
    ],
)
def test_bad_input_names_its_cause(make, cause):
    with pytest.raises(ValueError, match=cause):
        make()
