"""What the bridge costs a plain luxpy call: cheap calls and dear ones, with it and without."""

import timeit
from collections.abc import Callable
from typing import Any

import luxpy as lx
import numpy as np

import luxpy_unc as lu

LED = lx._CIE_ILLUMINANTS["LED_B3"]
XYZ = lx.spd_to_xyz(LED)
CCT = np.array([[4000.0]])

CALLS: dict[str, Callable[[], Any]] = {
    "cct_to_mired": lambda: lx.cct_to_mired(CCT),
    "xyz_to_Yxy": lambda: lx.xyz_to_Yxy(XYZ),
    "colortf Yuv": lambda: lx.colortf(XYZ, tf="Yuv"),
    "spd_to_power": lambda: lx.spd_to_power(LED),
    "blackbody": lambda: lx.blackbody(3000),
    "xyz_to_lab": lambda: lx.xyz_to_lab(XYZ, xyzw=XYZ),
    "cie_interp": lambda: lx.cie_interp(LED, [400, 700, 5], datatype="cmf"),
    "spd_to_xyz": lambda: lx.spd_to_xyz(LED),
    "xyz_to_jab_cam16ucs": lambda: lx.xyz_to_jab_cam16ucs(XYZ),
    "xyz_to_cct": lambda: lx.xyz_to_cct(XYZ),
    "spd_to_aopicEDI": lambda: lx.photbiochem.spd_to_aopicEDI(LED),
    "spd_to_ciera": lambda: lx.cri.spd_to_ciera(LED),
    "spd_to_iesrf": lambda: lx.cri.spd_to_iesrf(LED),
}
ROUNDS, BURSTS = 21, 8
BURST = 0.0003  # seconds


def seconds_each(call: Callable[[], Any], count: int) -> float:
    """The best of a few short bursts, which no other process has interrupted."""
    return min(timeit.repeat(call, number=count, repeat=BURSTS)) / count


def main() -> None:
    """The two states alternate, so that a drift of the machine's speed falls on both."""
    counts = {name: max(1, round(BURST / seconds_each(call, 1))) for name, call in CALLS.items()}
    times = np.empty((ROUNDS, 2, len(CALLS)))
    for round_ in times:
        for state, switch in zip(round_, (lu.uninstall, lu.install), strict=True):
            switch()
            state[:] = [seconds_each(call, counts[name]) for name, call in CALLS.items()]
    alone = np.median(times[:, 0], axis=0)
    shares = np.median(times[:, 1] / times[:, 0], axis=0) - 1
    print(f"\n{'Plain calls':24}{'luxpy alone':>14}{'added by the bridge':>24}")
    for name, seconds, share in zip(CALLS, alone, shares, strict=True):
        print(f"  {name:22}{1e6 * seconds:11.1f} µs{1e6 * seconds * share:13.2f} µs{share:8.1%}")


if __name__ == "__main__":
    main()
