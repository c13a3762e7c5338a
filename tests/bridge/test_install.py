import luxpy as lx
import numpy as np
import pytest

import luxpy_unc as lu
from luxpy_unc.bridge.rule import RULES
from tests.support import LED, assert_draw_by_draw, noisy


@pytest.fixture
def uninstalled():
    lu.uninstall()
    yield
    lu.install()


def test_installing_twice_changes_nothing():
    dispatcher = lx.spd_to_xyz
    lu.install()
    assert lx.spd_to_xyz is dispatcher is lx.spectrum.spd_to_xyz
    assert not hasattr(dispatcher.__wrapped__, "__wrapped__")


def test_uninstalling_restores_luxpy_and_plain_results_are_identical(uninstalled):
    assert lx.spd_to_xyz is RULES["spd_to_xyz"].original
    expected = lx.xyz_to_cct(lx.spd_to_xyz(LED))
    lu.install()
    found = lx.xyz_to_cct(lx.spd_to_xyz(LED))
    assert type(found) is np.ndarray
    np.testing.assert_array_equal(found, expected)


def test_results_outlive_the_bridge():
    lab = lx.xyz_to_lab(lx.spd_to_xyz(noisy()))
    lu.uninstall()
    try:
        assert (lab.u[0, 1:] > 0).all()
    finally:
        lu.install()


@pytest.mark.parametrize(
    "name", ["spd_to_xyz", "spd_to_power", "xyz_to_Yxy", "xyz_to_cct", "blackbody"]
)
def test_a_name_bound_before_our_import_says_so(name):
    values = {"s": noisy(), "x": lu.normal([[95, 100, 108]], 1), "b": lu.normal(3000, 1)}
    with pytest.raises(lu.UncertaintyLostError, match="import luxpy_unc first"):
        RULES[name].original(values[name[0]])


def test_keywords_and_lists_of_uncertain_values():
    xyz = [lu.normal(value, 1) for value in (95, 100, 108)]
    assert_draw_by_draw(lambda xyz: lx.xyz_to_Yxy(xyz=xyz), xyz)


@pytest.mark.parametrize(
    "call", [lx.spd_to_xyz, lx.spd_to_ler, lambda spectrum: lx.spd_to_power(spectrum, "pu")]
)
def test_extrapolated_colour_matching_functions(call):
    wide = lx.blackbody(3000, wl3=[250, 2400, 10])
    with pytest.warns(lu.PitfallWarning, match=r"crop\(360, 830\)") as caught:
        call(noisy(wide))
    assert [warning.filename for warning in caught] == [__file__]


def test_no_warning_where_extrapolation_does_not_bite():
    wide = lx.blackbody(3000, wl3=[250, 2400, 10])
    assert lx.spd_to_power(noisy(wide), "ru").u > 0
    wide[1, (wide[0] < 360) | (wide[0] > 830)] = 0
    assert lx.spd_to_xyz(noisy(wide)).u[0, 0] > 0
