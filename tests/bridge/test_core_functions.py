"""Draw i of a bridged function is plain luxpy on draw i."""

import luxpy as lx
import numpy as np
import pytest
from luxpy.toolboxes import spectral_mismatch_and_uncertainty as mismatch

import luxpy_unc as lu
from tests.support import LED, assert_draw_by_draw, noisy

LAMPS = np.vstack((LED, lx._CIE_ILLUMINANTS["LED_B5"][1]))
UNEVEN = LED[:, np.r_[0:100:5, 100:300, 300:401:10]]
SAMPLES = lx._CRI_RFL["cie-13.3-1995"]["14"]["5nm"][:4]
DETECTORS = np.vstack((LED[0], *(np.exp(-(((LED[0] - c) / 60) ** 2)) for c in (550, 560, 565))))
WHITE = np.array([[95.0, 100, 108]])
# More than one stack of luxpy's calls
TRIALS = 70


def maybe(table, uncertain):
    return noisy(table) if uncertain else table


@pytest.mark.parametrize("table", [LED, LAMPS, UNEVEN])
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("spd_to_xyz", {}),
        ("spd_to_xyz", {"relative": False, "cieobs": "1964_10", "out": 2}),
        ("spd_to_xyz", {"relative": False, "K": 2.0}),
        ("spd_to_xyz", {"relative": False, "cieobs": lx._CMF["2015_2"]["bar"]}),
        ("spd_to_xyz", {"interpolate_to": "cmf", "extrap_kind": "zeros"}),
        ("spd_to_xyz", {"rounding": 3}),
        *(("spd_to_power", {"ptype": kind}) for kind in ("ru", "pu", "pusa", "qu")),
        ("spd_to_power", {"ptype": "pu", "cieobs": "1951_20_scotopic"}),
        ("spd_to_ler", {}),
        *(("spd_normalize", {"norm_type": kind}) for kind in ("max", "area", "pu", "ru", None)),
        ("spd_normalize", {"norm_type": "lambda", "norm_f": 560, "copy": True}),
        ("cie_interp", {"wl_new": [400, 700, 2.5], "datatype": "spd"}),
        ("cie_interp", {"wl_new": LED[0], "kind": "linear"}),
    ],
)
def test_functions_of_a_spectrum(name, options, table):
    assert_draw_by_draw(getattr(lx, name), noisy(table), **options)


def test_options_that_differ_by_row():
    options = {"norm_type": ["max", "area"], "norm_f": [1, 2]}
    assert_draw_by_draw(lx.spd_normalize, noisy(LAMPS), **options)


def test_an_uncertain_option():
    assert_draw_by_draw(lx.spd_to_xyz, noisy(), relative=False, K=lu.normal(683, 1))
    assert_draw_by_draw(lx.spd_normalize, LED, "max", lu.normal(1, 0.1))


@pytest.mark.parametrize("which", [(1, 0), (0, 1), (1, 1)])
@pytest.mark.parametrize("options", [{}, {"relative": False, "out": 2}, {"kind": "linear"}])
def test_reflectances(which, options):
    source, samples = map(maybe, (LAMPS, SAMPLES), which)
    assert_draw_by_draw(lx.spd_to_xyz, source, rfl=samples, trials=TRIALS, **options)


@pytest.mark.parametrize("options", [{}, {"wl3": [380, 780, 5], "relative": False}])
def test_blackbody(options):
    temperature = lu.normal(3000, 10)
    assert_draw_by_draw(lx.blackbody, temperature, **options)
    assert isinstance(lx.blackbody(temperature, **options), lu.UncertainSpectrum)


@pytest.mark.parametrize("shape", [(3,), (1, 3), (3, 3), (4, 2, 3)])
@pytest.mark.parametrize("name", ["xyz_to_Yxy", "xyz_to_Yuv", "xyz_to_lab", "xyz_to_luv"])
def test_colour_spaces(name, shape):
    xyz = np.random.default_rng(0).uniform(0.1, 90, shape)
    function, uncertain = getattr(lx, name), lu.normal(xyz, 0.01)
    assert_draw_by_draw(function, uncertain)
    if name in ("xyz_to_lab", "xyz_to_luv"):
        assert_draw_by_draw(function, uncertain, lu.normal(WHITE, 1), trials=TRIALS)
        assert_draw_by_draw(function, xyz, xyzw=lu.normal(WHITE, 1))


@pytest.mark.parametrize("out", ["cct", "duv", "cct,duv", "[cct,duv]", 1, -1, 2, -2])
@pytest.mark.parametrize("options", [{}, {"cieobs": "1964_10"}, {"mode": "ohno2014"}])
def test_cct(out, options):
    xyz = lx.spd_to_xyz(noisy(LAMPS))
    assert_draw_by_draw(lx.xyz_to_cct, xyz, out=out, rtol=1e-8, atol=1e-8, **options)


@pytest.mark.parametrize("options", [{}, {"use_fast_duv": False}])
def test_draws_beyond_luxpys_table_have_failed(options):
    xyz = lu.normal(lx.spd_to_xyz(lx.blackbody(38_000)), 0.3)
    with lu.configured(trials=100):
        expected = lx.xyz_to_cct(xyz.draws[:, 0].copy(), out="[cct,duv]", **options)
        assert 0 < (expected[:, 0] < 0).sum() < 100
        expected[expected[:, 0] < 0] = np.nan
        for column, out in enumerate(("cct", "duv")):
            found = lx.xyz_to_cct(xyz, out=out, **options).draws[:, 0, 0]
            np.testing.assert_allclose(found, expected[:, column], rtol=1e-8, atol=1e-7)


@pytest.mark.parametrize("out", ["f1p", "f1p,s_rel"])
@pytest.mark.parametrize("table", [DETECTORS[:2], DETECTORS[[0, 1]][:, ::5]])
def test_f1prime(out, table):
    assert_draw_by_draw(mismatch.f1prime, noisy(table), out=out, trials=TRIALS)


@pytest.mark.parametrize("which", [(1, 0), (0, 1), (1, 1)])
@pytest.mark.parametrize("out", ["F", "F,f1p"])
@pytest.mark.parametrize("detectors", [DETECTORS[:2], DETECTORS])
def test_mismatch_factor(which, out, detectors):
    function = mismatch.get_spectral_mismatch_correction_factors
    assert_draw_by_draw(function, *map(maybe, (LAMPS, detectors), which), out=out, trials=TRIALS)


def test_the_usual_calls_use_the_kernels(monkeypatch):
    xyz = lx.spd_to_xyz(noisy(), rfl=None, relative=False)
    values = [lx.xyz_to_cct(xyz), lx.spd_to_power(noisy(), "pu"), lx.spd_to_ler(noisy())]
    values += [lx.spd_to_xyz(noisy(), rfl=SAMPLES), *lx.xyz_to_cct(xyz, out="cct,duv")]
    monkeypatch.delattr("luxpy_unc.bridge.stacking.call_luxpy")
    assert all(np.isfinite(draws).all() for draws in lu.evaluate(*values))
