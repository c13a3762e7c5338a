import inspect
import pickle
import sys

import luxpy as lx
import numpy as np
import pytest

import luxpy_unc as lu
from luxpy_unc.bridge.rule import RULES
from luxpy_unc.bridge.stand_ins import stand_in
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


def test_stand_ins_look_like_their_originals():
    for rule in RULES.values():
        ours = stand_in(rule)
        assert pickle.loads(pickle.dumps(ours)) is ours
        assert ours.__doc__ == rule.original.__doc__
        parameters = inspect.signature(ours, follow_wrapped=False).parameters
        for mine, theirs in zip(
            parameters.values(), rule.signature.parameters.values(), strict=True
        ):
            assert (mine.name, mine.kind) == (theirs.name, theirs.kind)
            assert mine.default is theirs.default


def test_a_wrong_call_gets_pythons_own_error():
    xyz = lu.normal(np.ones((1, 3)), 0.1)
    with pytest.raises(TypeError, match=r"xyz_to_Yxy\(\) takes 1 positional argument"):
        lx.xyz_to_Yxy(xyz, 1)
    with pytest.raises(TypeError, match="unexpected keyword argument 'white'"):
        lx.cct_to_mired(xyz, white=1)


def test_functions_in_luxpys_tables_take_uncertain_values_and_can_be_pickled():
    scale = lx.cri._CRI_DEFAULTS["iesrf"]["scale"]["fcn"]
    assert scale is lx.cri.log_scale is pickle.loads(pickle.dumps(scale))
    assert_draw_by_draw(scale, lu.normal([2.0], 0.1))


def test_no_default_argument_holds_a_covered_function():
    originals = {id(rule.original) for rule in RULES.values()}
    modules = [module for name, module in sys.modules.items() if name.split(".")[0] == "luxpy"]
    functions = {f for module in modules for f in vars(module).values() if inspect.isfunction(f)}
    held = [f for f in functions if originals & set(map(id, f.__defaults__ or ()))]
    assert held == []


def test_uninstalling_restores_tables_and_classes(uninstalled):
    assert lx.cri._CRI_DEFAULTS["iesrf"]["scale"]["fcn"] is RULES["cri.log_scale"].original
    assert not hasattr(lx.SPD.mul, "__wrapped__")


def test_draws_out_of_range_fail_even_after_uninstalling():
    with pytest.warns(lu.PitfallWarning):
        index = lx.cri.spd_to_cqs(noisy(lx.blackbody(90_000)))
    lu.uninstall()
    try:
        with lu.configured(trials=5):
            assert index.failed == 5
        assert lx.spd_to_xyz is RULES["spd_to_xyz"].original
    finally:
        lu.install()
