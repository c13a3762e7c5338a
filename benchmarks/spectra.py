"""How the cost of resampling, wavelength errors and correlation lengths grows with the points."""

from collections.abc import Callable
from functools import partial

import numpy as np
from harness import compare, timed

import luxpy_unc as lu

Model = Callable[[np.ndarray], lu.Uncertain]


def resampled(table: np.ndarray, method: str) -> lu.Uncertain:
    halfway = (table[0, :-1] + table[0, 1:]) / 2
    return lu.spectrum(table, lu.Uncorrelated(0.01)).resample(halfway, method=method)


def with_length(table: np.ndarray, kernel: str) -> lu.Uncertain:
    return lu.spectrum(table, lu.PartlyCorrelated(0.01, length=10, kernel=kernel))


MODELS: dict[str, Model] = {
    "noise, resampled linearly": partial(resampled, method="linear"),
    "noise, resampled by a spline": partial(resampled, method="cubic"),
    "wavelength shift": lambda table: lu.spectrum(table, lu.WavelengthShift(0.1)),
    "exponential correlation": partial(with_length, kernel="exponential"),
    "Gaussian correlation": partial(with_length, kernel="gaussian"),
    "triangular correlation": partial(with_length, kernel="triangular"),
}


def job(model: Model, points: int, trials: int) -> None:
    wavelengths = np.linspace(380, 780, points)
    with lu.configured(trials=trials, seed=1, workers=1):
        model(np.vstack((wavelengths, 2 + np.sin(wavelengths / 20))))[1].sum().expanded()


def main() -> None:
    for title, model in MODELS.items():
        sizes = (timed(f"{n:,} points", partial(job, model, n), 4000) for n in (512, 4096))
        compare(f"{title} (linear growth is 8 times)", *sizes)


if __name__ == "__main__":
    main()
