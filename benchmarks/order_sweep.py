"""A first-order sweep of the orders 0 to 200, beside one `.gum()` and beside Monte Carlo."""

import luxpy as lx
from harness import timed
from main_job import LED

import luxpy_unc as lu


def cct() -> lu.Uncertain:
    led = lu.spectrum(LED, lu.Uncorrelated(0.002), lu.Correlated(0.005), lu.Maham(0.005))
    return lx.xyz_to_cct(lx.spd_to_xyz(led))[0, 0]


def main() -> None:
    jobs = {
        ".gum()": lambda _: cct().gum().u,
        "first order, orders 0 to 200": lambda _: lu.order_sweep(cct()).worst,
        "Monte Carlo, 5 orders of 10,000 trials": lambda _: (
            lu.order_sweep(cct(), orders=[1, 2, 5, 20, 200], method="montecarlo").worst
        ),
    }
    timings = [timed(name, job, 1) for name, job in jobs.items()]
    print("\nOrder sweep of the CCT")
    for timing in timings:
        ratio = timing.seconds / timings[0].seconds
        print(f"  {timing.name:42}{1e3 * timing.seconds:10.1f} ms{ratio:8.1f} times .gum()")


if __name__ == "__main__":
    main()
