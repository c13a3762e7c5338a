"""The trials that Sobol sampling saves for the same accuracy of u."""

from collections.abc import Callable
from typing import Any

import luxpy as lx
import numpy as np
from main_job import LED

import luxpy_unc as lu

TRIALS, SEEDS = 16_384, 40


def illuminance() -> lu.Uncertain:
    return lu.normal(250, 0.8) * np.cos(lu.triangular(0.1, 0.05)) / lu.rectangular(2, 0.003) ** 2


def cct(*effects: lu.Effect) -> lu.Uncertain:
    return lx.xyz_to_cct(lx.spd_to_xyz(lu.spectrum(LED, *effects)))[0, 0]


MODELS: dict[str, Callable[[], lu.Uncertain]] = {
    "illuminance from three scalar inputs": illuminance,
    "CCT: filament, slope, Kärhä order 3, noise": lambda: cct(
        lu.PlanckTemperature(3100, 2),
        lu.Correlated(0.005 * LED[0] / 780),
        lu.Karha(0.002, order=3),
        lu.Uncorrelated(0.002),
    ),
    "CCT: noise and Maham order 50": lambda: cct(lu.Uncorrelated(0.002), lu.Maham(0.005)),
}


def scatter_of_u(model: Callable[[], lu.Uncertain], sampling: Any) -> tuple[float, float]:
    found = []
    for seed in range(SEEDS):
        with lu.configured(trials=TRIALS, seed=seed, sampling=sampling):
            found.append(model().u)
    return float(np.mean(found)), float(np.std(found, ddof=1))


def main() -> None:
    print(f"\nScatter of u over {SEEDS} seeds at {TRIALS:,} trials")
    for name, model in MODELS.items():
        (u, random), (u_sobol, sobol) = (scatter_of_u(model, how) for how in ("random", "sobol"))
        assert abs(u - u_sobol) < 5 * np.hypot(random, sobol) / np.sqrt(SEEDS)
        print(
            f"  {name:46}random {random / u:6.3%}   Sobol {sobol / u:6.3%}   "
            f"random needs {(random / sobol) ** 2:5.1f} times the trials"
        )


if __name__ == "__main__":
    main()
