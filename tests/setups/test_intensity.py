import numpy as np
import pytest

import luxpy_unc as lu
from luxpy_unc.setups import luminous_intensity
from tests.support import assert_u

BENCH = {"distance": 2.0, "voltage": 0.25, "gain": 1e6, "responsivity": 1e-8}


@pytest.mark.parametrize("rho", [-1, 0, 0.6, 1])
def test_correlated_gain_and_responsivity(rho):
    u = np.array([2e-3 * 1e6, 3e-3 * 1e-8])
    gain, responsivity = lu.multivariate_normal([1e6, 1e-8], np.outer(u, u) * [[1, rho], [rho, 1]])
    intensity = luminous_intensity(
        distance=lu.normal(2, 0.001),
        voltage=0.25,
        gain=gain,
        responsivity=responsivity,
        correction=1.02,
    )
    assert intensity.nominal == pytest.approx(102)
    assert_u(intensity, 0.102 * np.sqrt(1 + 4 + 9 + 2 * rho * 6))


def test_equations_22_and_23_hold_for_standardised_variables_only():
    gain, free = lu.normal(1e6, 2e3), lu.normal(1e-8, 3e-11)
    as_printed = 0.6 * gain + 0.8 * free
    assert as_printed.nominal > 1e5
    standardised = 1e-8 + 3e-11 * (0.6 * (gain - 1e6) / 2e3 + 0.8 * (free - 1e-8) / 3e-11)
    intensity = luminous_intensity(**BENCH | {"gain": gain, "responsivity": standardised})
    assert intensity.gum().u == pytest.approx(0.1 * np.sqrt(4 + 9 + 2 * 0.6 * 6))


@pytest.mark.parametrize("name", ["distance", "gain", "responsivity", "correction"])
def test_a_factor_of_zero_is_refused(name):
    with pytest.raises(ValueError, match=f"{name} must be positive"):
        luminous_intensity(**BENCH | {name: 0})
