"""The luxpy functions that take uncertain values, one rule each."""

from . import tuned_cct, tuned_integrals
from .pitfalls import extrapolated_observer
from .rule import Call, Rule, register

_MISMATCH = "toolboxes.spectral_mismatch_and_uncertainty."
_LUMINOUS = {"pu", "pusa"}


def _normalised_by_lumens(call: Call) -> bool:
    kinds = call["norm_type"]
    return not _LUMINOUS.isdisjoint(kinds if isinstance(kinds, list) else [kinds])


register(
    Rule(
        "spd_to_xyz",
        spectra=("spds", "rfl"),
        stack=("spds", "rfl"),
        kernel=tuned_integrals.spd_to_xyz,
        pitfalls=(extrapolated_observer("spds", lambda call: call["interpolate_to"] == "spd"),),
    ),
    Rule(
        "spd_to_power",
        spectra=("data",),
        stack=("data",),
        kernel=tuned_integrals.spd_to_power,
        pitfalls=(extrapolated_observer("data", lambda call: call["ptype"] in _LUMINOUS),),
    ),
    Rule(
        "spd_to_ler",
        spectra=("data",),
        stack=("data",),
        kernel=tuned_integrals.spd_to_ler,
        pitfalls=(extrapolated_observer("data"),),
    ),
    Rule(
        "spd_normalize",
        spectra=("data",),
        stack=("data",),
        pitfalls=(extrapolated_observer("data", _normalised_by_lumens),),
    ),
    Rule("cie_interp", spectra=("data",), stack=("data",)),
    Rule("blackbody"),
    Rule("xyz_to_Yxy", stack=("xyz",), stack_size=8192, thread_safe=True),
    Rule("xyz_to_Yuv", stack=("xyz",), stack_size=8192, thread_safe=True),
    Rule("xyz_to_lab", stack=("xyz", "xyzw"), stack_size=8192, thread_safe=True),
    Rule("xyz_to_luv", stack=("xyz", "xyzw"), stack_size=8192, thread_safe=True),
    Rule(
        "xyz_to_cct",
        kernel=tuned_cct.xyz_to_cct,
        kernel_tolerance=1e-5,
        mark_failed=tuned_cct.mark_out_of_range,
    ),
    Rule(_MISMATCH + "f1prime", spectra=("s_detector", "S_C"), stack=("s_detector",)),
    Rule(
        _MISMATCH + "get_spectral_mismatch_correction_factors",
        spectra=("S_Z", "s_detector", "S_C"),
        stack=("S_Z", "s_detector"),
    ),
)
