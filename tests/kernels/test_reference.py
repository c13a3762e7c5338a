import numpy as np

from luxpy_unc.kernels.reference import Tabulated

TEMPERATURES = np.random.default_rng(1).uniform(1000, 41_000, 2000)


def test_a_table_calls_a_smooth_function_only_to_fit_it():
    sizes = []

    def function(t):
        sizes.append(len(t))
        return np.column_stack((np.log(t), np.where(t < 5000, 1.0, 1e4 / t)))

    expected, table = function(TEMPERATURES), Tabulated(function, [5000])
    table(TEMPERATURES)
    sizes.clear()
    np.testing.assert_allclose(table(TEMPERATURES), expected, rtol=1e-13)
    assert sizes == []


def test_a_kink_that_was_not_declared_is_still_exact():
    def function(t):
        return np.abs(t - 20_123)[:, None] / 1e3

    found = Tabulated(function, [])(TEMPERATURES)
    np.testing.assert_allclose(found, function(TEMPERATURES), rtol=0, atol=1e-12)
