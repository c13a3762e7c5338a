import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from luxpy_unc.kernels.peak import peak_and_width

GRID = np.arange(380.0, 781)


def solve(grid, values):
    with np.errstate(all="ignore"):
        return np.ravel(peak_and_width(np.array(grid, float), np.array([values], float)))


@given(st.floats(450, 700), st.floats(6, 25), st.booleans())
def test_a_gaussian(centre, sigma, even):
    grid = GRID if even else GRID + 0.3 * np.sin(GRID)
    found = solve(grid, np.exp(-0.5 * ((grid - centre) / sigma) ** 2))
    # A chord over a step h misses a crossing by up to h² y'' / 8 y' = 0.04 h² / sigma.
    np.testing.assert_allclose(found, [centre, np.sqrt(8 * np.log(2)) * sigma], rtol=0, atol=0.025)


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([0, 0, 1, 0, 0, 0, 0], (3, 1)),
        ([0, 1, 1, 1, 1, 0, 0], (3.5, 4)),  # a flat top
        ([0, 0.9, 0, 0, 1, 0, 0], (5, 1)),  # the lower peak is no part of the width
        ([-1, -1, 0, 1, 0, -1, 0], (4, 1)),
        ([0.8, 0.9, 1, 0.9, 0, 0, 0], (3, np.nan)),
        ([0, 0, 0, 0.9, 1, 0.9, 0.8], (5, np.nan)),
        ([0, 1, 2, 3, 4, 5, 6], (np.nan, np.nan)),
        ([0, 1, 2, 3, 4, 6, 6], (np.nan, np.nan)),
        ([1] * 7, (np.nan, np.nan)),
        ([-3, -2, -1, -2, -3, -4, -5], (np.nan, np.nan)),
        ([0, 0, 1, 0, np.nan, 0, 0], (np.nan, np.nan)),
    ],
)
def test_by_hand(values, expected):
    np.testing.assert_allclose(solve(range(1, 8), values), expected)
