import luxpy as lx
import numpy as np
import pytest

from luxpy_unc.kernels.cct import locus


def off_locus(observer, temperatures, duv):
    """The (u, v) at a distance along the locus's normal, by a complex step in Planck's law."""
    planck = observer[0] ** -5 / (
        np.exp(1.4388e7 / observer[0] / (temperatures[:, None] + 1e-20j)) - 1
    )
    xyz = planck @ observer[1:].T
    uv = np.array([4 * xyz[:, 0], 6 * xyz[:, 1]]) / (xyz @ [1, 15, 3])
    du, dv = uv.imag / np.hypot(*uv.imag)
    return uv.real + duv * np.array([dv, -du])


TEMPERATURES = np.geomspace(1500, 25_000, 500)
OBSERVERS = ["1931_2", "1964_10", "2015_2", "2006_10"]


@pytest.mark.parametrize("cieobs", OBSERVERS)
@pytest.mark.parametrize("duv", [-0.05, -0.003, 0, 1e-6, 0.02, 0.05])
def test_against_the_definition(cieobs, duv):
    observer = lx._CMF[cieobs]["bar"]
    cct, found = locus(observer).solve(*off_locus(observer, TEMPERATURES, duv))
    np.testing.assert_allclose(cct, TEMPERATURES, rtol=0, atol=2e-5)
    np.testing.assert_allclose(found, duv, rtol=0, atol=1e-12)


@pytest.mark.parametrize("cieobs", OBSERVERS)
@pytest.mark.parametrize("duv", [-0.05, -0.003, 0, 2e-4, 0.02, 0.05])
def test_against_luxpy(cieobs, duv):
    observer = lx._CMF[cieobs]["bar"]
    uv = off_locus(observer, TEMPERATURES, duv)
    # On the locus itself, luxpy's shortcut for Duv is off by 1e-6.
    options = {"use_fast_duv": False} if duv == 0 else {}
    expected = lx.xyz_to_cct(uv.T, is_uv_input=True, cieobs=cieobs, out="[cct,duv]", **options)
    cct, found = locus(observer).solve(*uv)
    np.testing.assert_allclose(cct, expected[:, 0], rtol=0, atol=1e-4)
    np.testing.assert_allclose(found, expected[:, 1], rtol=0, atol=1e-8)


def test_it_does_not_answer_beyond_its_range():
    observer = lx._CMF["1931_2"]["bar"]
    for temperature, duv in ((900.0, 0), (1100.0, 0), (35_000.0, 0), (1e5, 0), (5000.0, 0.06)):
        uv = off_locus(observer, np.array([temperature]), duv)
        assert np.isnan(locus(observer).solve(*uv)).all()
