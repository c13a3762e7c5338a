import colour
import luxpy as lx
import numpy as np
import pytest

import luxpy_unc as lu
from luxpy_unc.setups import apply_budget, luminous_flux, sphere_flux
from tests.support import LED, assert_u

WL = LED[0]
COLUMNS = [350, 400, 500, 600, 700]
# Yaran et al., Table 1, in (W/nm)².
TABLE_1 = {
    "reference value": [1.80e-22, 1.96e-20, 3.55e-16, 1.87e-15, 4.50e-17],
    "reference drift": [1.70e-9, 2.46e-9, 2.25e-7, 6.75e-8, 3.56e-10],
    "reference repeatability": [1.56e-11, 1.39e-10, 7.37e-8, 6.94e-8, 5.72e-10],
    "test repeatability": [8.58e-11, 1.34e-10, 1.71e-9, 6.43e-10, 9.72e-11],
    "auxiliary with reference": [7.94e-12, 1.48e-11, 1.30e-9, 3.80e-10, 6.07e-12],
    "auxiliary with test": [3.02e-11, 1.97e-11, 3.24e-9, 4.03e-10, 4.22e-12],
    "reference current": 2.74e-16,
    "test current": 6.77e-16,
    "linearity": 2.07e-13,
    "wavelength": 1.05e-14,
    "stray light": 2.07e-13,
    "spatial response": 5.03e-13,
    "ambient": 9.52e-14,
}


def signals(*effects):
    """What a simulated sphere reads; the test lamp absorbs more than the reference."""
    reference, auxiliary = lx.blackbody(3000, wl3=WL), lx.blackbody(2700, wl3=WL)[1]

    def read(flux, absorbed):
        wall = 0.9 + 1e-4 * (WL - 380) - absorbed
        return lu.spectrum(np.vstack((WL, flux * wall / (1 - wall) * WL)), *effects)

    return reference, {
        "test_signal": read(LED[1], 5 / WL),
        "reference_signal": read(reference[1], 0.001),
        "auxiliary_with_test": read(auxiliary, 5 / WL),
        "auxiliary_with_reference": read(auxiliary, 0.001),
    }


def test_the_true_flux_is_recovered_and_a_common_gain_error_cancels():
    reference, given = signals(lu.Maham(0.05))
    flux = sphere_flux(reference, **given)
    np.testing.assert_allclose(flux.nominal, LED)
    total = luminous_flux(flux)
    assert total.u < 0.05 * 1e-7 * total.nominal  # deviations are drawn in single precision


def test_four_signals_and_the_reference_add_in_quadrature():
    reference, given = signals(lu.Correlated(0.002, shared=False))
    total = luminous_flux(sphere_flux(lu.spectrum(reference, lu.Correlated(0.003)), **given))
    assert_u(total, 0.005 * total.nominal)


def test_lumens_agree_with_colour_science_and_ignore_the_infrared():
    expected = colour.luminous_flux(colour.SpectralDistribution(LED[1], WL), K_m=683.002)
    assert luminous_flux(LED).nominal == pytest.approx(expected, rel=1e-5)
    wide, visible = (np.vstack((wl, wl, 2 * wl)) for wl in (np.r_[250:2400], np.r_[360:831]))
    expected = lx.spd_to_power(visible, ptype="pu")[:, 0]
    np.testing.assert_allclose(luminous_flux(wide).nominal, expected)


def test_lumens_of_part_of_the_visible_range_warn():
    with pytest.warns(lu.UncertaintyWarning, match="covers only 380-599 nm"):
        luminous_flux(LED[:, :220])


def test_yaran_table_1():
    flux = apply_budget([COLUMNS, [0.01] * 5], COLUMNS, TABLE_1, correlation="none")[1]
    # The paper's last row, but for its 8.59e-5, which the printed rows do not quite give.
    expected = [8.58e-5, 1.05e-4, 1.10e-3, 7.44e-4, 6.44e-5]
    assert [float(f"{2 * u:.2e}") for u in flux.gum().u] == expected
    assert next(iter(flux[2].budget())) == "reference drift"


def test_each_row_gets_its_own_correlation_and_an_interpolated_u():
    table = {"noise": [1e-4, 9e-4], "scale": 4e-4, "drift": 1e-4}
    options = {"correlation": {"noise": "none", "scale": "full"}, "relative": True}
    flux = apply_budget(LED, [400, 700], table, extrapolate=True, **options)
    u = np.clip(0.01 + 0.02 * (WL - 400) / 300, 0.01, 0.03)
    expected = lu.spectrum(LED, lu.Uncorrelated(u), lu.Correlated(0.02), lu.Maham(0.01))
    np.testing.assert_allclose(flux[1].gum().cov, expected[1].gum().cov, atol=1e-10)


def changed(**changes):
    reference, given = signals()
    return sphere_flux(reference, **given | changes)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: changed(test_signal=LED[:, ::5]), "test_signal has 81 wavelengths.*resample"),
        (lambda: changed(test_signal=np.add(LED, [[1], [0]])), "from 381 to 781"),
        (lambda: changed(test_signal=np.ones(5)), "5 values for 401"),
        (lambda: changed(test_signal=np.nan), "test_signal must be finite"),
        (lambda: changed(test_signal="led"), "test_signal must be a number"),
        (lambda: changed(reference_signal=WL - 390), "at 11 of 401 wavelengths, first at 380"),
        (
            lambda: changed(test_signal=LED[[0, 1, 1]], reference_signal=np.tile(WL, (4, 1))),
            "test_signal has 2, reference_signal has 3",
        ),
        (lambda: luminous_flux(LED / [[1000], [1]]), "wavelengths are in nm"),
        (lambda: apply_budget(LED, COLUMNS, TABLE_1), "covers 350-700.*extrapolate=True"),
        (lambda: apply_budget(LED, [380, 780], {"a": [1, -1]}), "variance of 'a'.*negative"),
        (lambda: apply_budget(LED, [380, 780], {"a": [1, 1, 1]}), "for 2 wavelengths"),
        (lambda: apply_budget(LED, [780, 380], {"a": 1}), "sorted"),
        (lambda: apply_budget(LED, [380, 780], [1, 1]), "a dict"),
        (lambda: apply_budget(LED, [380, 780], {"a": 1}, correlation="some"), "'none', 'full'"),
        (lambda: apply_budget(LED, [380, 780], {"a": 1}, correlation={"b": "full"}), "names 'b'"),
    ],
)
def test_bad_input_names_its_cause(make, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        make()
