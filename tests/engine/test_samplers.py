"""The single-precision Box-Muller generator, against the normal distribution."""

import numpy as np
import pytest
from scipy import stats

from luxpy_unc.engine import samplers, streams
from tests.support import SIGMAS


@pytest.fixture(scope="module")
def numbers():
    return samplers.Normal().sample(streams.stream_key(1), 0, 50_000, 401).astype(float)


@pytest.mark.parametrize("power", range(1, 7))
def test_moments(numbers, power):
    variance = stats.norm.moment(2 * power) - stats.norm.moment(power) ** 2
    error = np.prod([numbers] * power, axis=0).mean() - stats.norm.moment(power)
    assert abs(error) < SIGMAS * np.sqrt(variance / numbers.size)


@pytest.mark.parametrize("limit", [1, 2, 3, 4, 4.5, 5])
def test_tails(numbers, limit):
    for count in ((numbers > limit).sum(), (numbers < -limit).sum()):
        assert stats.binomtest(count, numbers.size, stats.norm.sf(limit)).pvalue > 1e-4


def test_far_tails_follow_the_exact_radius():
    """No sample reaches out here, so feed the words that do."""
    first = np.array([0, -1, 1, 5, 1000, 2**20, -(2**31), 2**31 - 1])
    words = np.column_stack((first, np.full(8, 12345678))).astype(np.int32).view(np.uint64)
    radius = np.hypot(*samplers.box_muller(words.copy()).astype(float).T)
    exact = np.sqrt(-2 * np.log(np.abs(first + 0.5) / 2**31))
    np.testing.assert_allclose(radius, exact, rtol=1e-6, atol=3e-5)
    assert radius.max() > 6.66


def test_no_correlation_between_elements_their_squares_or_trials(numbers):
    for table in (numbers, numbers**2, np.hstack((numbers[1:, :100], numbers[:-1, :100]))):
        pairs = np.corrcoef(table.T)[np.triu_indices(table.shape[1], 1)] * np.sqrt(len(table))
        assert np.abs(pairs).max() < stats.norm.isf(1e-4 / len(pairs))
