"""Schinke's calibration with all factors, beside the paper's nested loop in plain Python.

The data are simulated: 1,450 pixels on two detectors, 25 scans each, and the paper's Table 1.
Our time includes the corrections, from the raw scans; the loop starts from corrected signals,
with all that is the same in every trial computed beforehand. It has one core, and we have all.
"""

import math
import random
from functools import cache
from typing import Any

import numpy as np
from harness import compare, timed

import luxpy_unc as lu

sp = lu.spectrometer

TRIALS, LOOP_TRIALS = 10_000, 300
WAVELENGTHS = np.linspace(250, 1699, 1450)
BANDS = [250, 300, 950, 1700]
LAMP_SECONDS, TEST_SECONDS = 0.5, 0.05
C2 = 1.438776877e7
FILAMENT = sp.Filament(9.7, 21.0, 0.15, temperature=3462.2)


def by_detector(silicon: float, ingaas: float) -> Any:
    return np.where(WAVELENGTHS < 950, silicon, ingaas)


def planck(temperature: float) -> Any:
    return (WAVELENGTHS / 1000) ** -5 / np.expm1(C2 / WAVELENGTHS / temperature)


LAMP = 10 * planck(3100)
SIMULATOR = planck(5800) * (1 + 0.5 * np.exp(-(((WAVELENGTHS - 824) / 5) ** 2)))
RESPONSIVITY = 2e5 * by_detector(1, 0.5) * (WAVELENGTHS / 700) ** -1.5
STRAY_MATRIX = np.eye(1450) - 1e-6 * (1 - np.eye(1450))
WIDTH = by_detector(3.5, 7)
DARK = by_detector(2.0, 0.2)
LINEARITY = by_detector(4.536e-4, 3.163e-3)
TIME_LINEARITY = by_detector(6.785e-4, 1.809e-4)
REPRODUCIBILITY = by_detector(4.374e-3, 1.951e-3)
PER_KELVIN = by_detector(1, 0) * 0.005 * (WAVELENGTHS / 950) ** 8
STRAY = 0.002 + 0.02 * np.exp(-(WAVELENGTHS - 250) / 50)
CERTIFICATE = 0.006 + 0.01 * np.exp(-(WAVELENGTHS - 250) / 100)


@cache
def noise_gain() -> Any:
    """What the bandwidth correction does to noise. The paper leaves it out, and we do not."""
    impulses = np.vstack((WAVELENGTHS, np.eye(1450)))
    return np.linalg.norm(sp.correct_bandwidth(impulses, WIDTH, junctions=[950])[1:], axis=0)


def scans(irradiance: Any, seconds: float, seed: int) -> Any:
    counts = RESPONSIVITY * irradiance * seconds
    noise = np.random.default_rng(seed).normal(size=(25, 1450)) * np.sqrt(25 + counts / 20)
    return np.vstack((WAVELENGTHS, 500 + counts + noise))


LAMP_SCANS = scans(LAMP, LAMP_SECONDS, 1), scans(0, LAMP_SECONDS, 2)
TEST_SCANS = scans(SIMULATOR, TEST_SECONDS, 3), scans(0, TEST_SECONDS, 4)


def irradiance() -> Any:
    instrument = sp.Instrument(
        WAVELENGTHS,
        junctions=[950],
        stray_light=STRAY_MATRIX,
        bandwidth=WIDTH,
        effects=[
            sp.DarkDrift(DARK),
            sp.ExternalStrayLight(5.5e-4),
            sp.InternalStrayLight(STRAY, bands=BANDS),
            sp.NonLinearity(LINEARITY, shared=True),
            sp.TimeNonLinearity(TIME_LINEARITY, shared=True),
            sp.Bandwidth(WIDTH),
            sp.Wavelength(0.15),
            sp.Certificate(CERTIFICATE, correlation="full"),
            sp.Distance(300, 0.88),
            sp.LampCurrent(FILAMENT, 0.7e-3),
            sp.Reproducibility(REPRODUCIBILITY),
            sp.Temperature(PER_KELVIN, 0.3),
            sp.Tilt(0.01),
            sp.NonUniformity(0.005),
            sp.Stability(0.002),
        ],
    )
    calibration = instrument.calibrate(
        *LAMP_SCANS, integration_time=LAMP_SECONDS, lamp=np.vstack((WAVELENGTHS, LAMP))
    )
    return calibration.measure(*TEST_SCANS, integration_time=TEST_SECONDS)


def ours(trials: int) -> Any:
    with lu.configured(trials=trials, seed=1):
        return irradiance()[1].u


def prepared(light: Any, dark: Any, seconds: float) -> list[list[float]]:
    """The corrected signal, then as fractions of it: noise, slope and bandwidth correction."""
    rate = np.vstack((WAVELENGTHS, (light[1:].mean(axis=0) - dark[1:].mean(axis=0)) / seconds))
    noise = np.sqrt((light[1:].var(axis=0, ddof=1) + dark[1:].var(axis=0, ddof=1)) / 25) / seconds
    noise *= noise_gain()
    clean = sp.correct_stray_light(rate, STRAY_MATRIX)
    sharp = sp.correct_bandwidth(clean, WIDTH, junctions=[950])[1]
    slope = np.concatenate([np.gradient(part) for part in np.split(sharp, [700])])
    return [part.tolist() for part in (sharp, noise / sharp, slope / sharp, sharp / clean[1] - 1)]


def nested_loop(trials: int) -> Any:
    """Fig. 3 of the paper: a loop over the trials around one over the wavelengths."""
    ref, ref_noise, ref_slope, ref_bandwidth = prepared(*LAMP_SCANS, LAMP_SECONDS)
    dut, dut_noise, dut_slope, dut_bandwidth = prepared(*TEST_SCANS, TEST_SECONDS)
    wavelengths, lamp, dark, stray = (a.tolist() for a in (WAVELENGTHS, LAMP, DARK, STRAY))
    linearity, time_linearity = LINEARITY.tolist(), TIME_LINEARITY.tolist()
    certificate, reproducibility = CERTIFICATE.tolist(), REPRODUCIBILITY.tolist()
    per_kelvin, hot = PER_KELVIN.tolist(), FILAMENT.temperature
    at_rest = [math.expm1(C2 / wavelength / hot) for wavelength in wavelengths]
    generator = random.Random(1)

    def rho() -> float:
        return generator.uniform(-1, 1)

    results = []
    for _ in range(trials):
        dark_ref, dark_dut, external, lin, lin_time, shift = (rho() for _ in range(6))
        stray_ref, stray_dut = [rho(), rho(), rho()], [rho(), rho(), rho()]
        tilt_ref, tilt_dut, distance, current, rep, warm, place, moment = (rho() for _ in range(8))
        slit, certified = generator.triangular(-1, 1), generator.gauss(0, 1)
        drawn = hot + FILAMENT.kelvin_per_ampere * 0.7e-3 * current
        row = []
        for j, wavelength in enumerate(wavelengths):
            band = 0 if wavelength < 300 else 1 if wavelength < 950 else 2
            f_dut = (
                (1 + dut_noise[j] * generator.gauss(0, 1))
                * (1 + dark[j] / dut[j] * dark_dut)
                * (1 + stray[j] * stray_dut[band])
                * (1 + linearity[j] * lin)
                * (1 + time_linearity[j] * lin_time)
                * (1 + dut_bandwidth[j] * slit)
                * (1 + dut_slope[j] * 0.15 * shift)
                * (1 - 0.01**2 / 2 * tilt_dut)
            )
            f_ref = (
                (1 + ref_noise[j] * generator.gauss(0, 1))
                * (1 + dark[j] / ref[j] * dark_ref)
                * (1 + 5.5e-4 * external)
                * (1 + stray[j] * stray_ref[band])
                * (1 + linearity[j] * lin)
                * (1 + time_linearity[j] * lin_time)
                * (1 + ref_bandwidth[j] * slit)
                * (1 + ref_slope[j] * 0.15 * shift)
                * (1 - 0.01**2 / 2 * tilt_ref)
            )
            f_rest = (
                (1 + certificate[j] * certified)
                * (1 - 2 * 0.88 / 300 * distance)
                * (at_rest[j] / math.expm1(C2 / wavelength / drawn))
                * (1 + reproducibility[j] * rep)
                * (1 + per_kelvin[j] * 0.3 * warm)
                * (1 + 0.005 * place)
                * (1 + 0.002 * moment)
            )
            row.append(dut[j] / ref[j] * lamp[j] * f_dut / f_ref * f_rest)
        results.append(row)
    return np.std(results, axis=0, ddof=1)


def main() -> None:
    compare(
        "Spectrometer calibration: u at 1,450 wavelengths, all factors",
        timed("luxpy_unc, from the raw scans", ours, TRIALS),
        timed("the paper's nested loop, plain Python", nested_loop, LOOP_TRIALS, traced=False),
    )


if __name__ == "__main__":
    main()
