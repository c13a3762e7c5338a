import luxpy as lx
import numpy as np
import pytest

from luxpy_unc.kernels.dominant import SpectrumLocus


def chromaticity(observer, wavelengths):
    xyz = observer[1:, np.searchsorted(observer[0], wavelengths)]
    return xyz[:2] / xyz.sum(axis=0)


@pytest.mark.parametrize("cieobs", ["1931_2", "1964_10", "2015_2", "1931_2_juddvos1978"])
@pytest.mark.parametrize("purity", [1e-3, 0.4, 1.0, 1.02])
def test_a_line_mixed_with_white(cieobs, purity):
    observer, lines = lx._CMF[cieobs]["bar"], np.arange(430.0, 690, 7)
    xy = 1 / 3 + purity * (chromaticity(observer, lines) - 1 / 3)
    found = SpectrumLocus(observer).solve(xy)
    np.testing.assert_allclose(found[0], lines, rtol=0, atol=1e-6)
    np.testing.assert_allclose(found[1], purity, rtol=1e-9)


def test_a_purple_gets_the_negative_of_its_complement():
    observer, lines = lx._CMF["1931_2"]["bar"], np.array([495.0, 520, 565])
    xy = 1 / 3 - 0.2 * (chromaticity(observer, lines) - 1 / 3)
    np.testing.assert_allclose(SpectrumLocus(observer).solve(xy)[0], -lines, rtol=1e-12)


def test_the_purple_line_has_purity_one():
    observer = lx._CMF["1931_2"]["bar"]
    middle = chromaticity(observer, [360, 830]).mean(axis=1, keepdims=True)
    assert SpectrumLocus(observer).solve(middle)[1] == pytest.approx(1, abs=2e-3)
