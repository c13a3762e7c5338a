"""A simulated array spectrometer: light in, counts out. It imports nothing of ours."""

from dataclasses import dataclass, field

import numpy as np

FINE = np.arange(360.0, 1000.0, 0.2)
JUNCTION = 800.0
CERTIFIED_DISTANCE = 300.0


def planck(wavelengths, temperature):
    return (wavelengths / 1000) ** -5 / np.expm1(1.438776877e7 / wavelengths / temperature)


def lamp(wavelengths, temperature=3100.0):
    return 50 * planck(wavelengths, temperature)


def simulator(wavelengths):
    lines = sum(np.exp(-(((wavelengths - at) / 12) ** 2) / 2) for at in (470, 700, 880))
    return planck(wavelengths, 5800.0) * (1 + lines)


def line(centre):
    return 100 * np.exp(-(((FINE - centre) / 0.3) ** 2) / 2)


def uneven_pixels(count):
    x = np.linspace(0, 1, count)
    return 400 + 620 * x - 60 * x**2


@dataclass
class Spectrometer:
    """Every defect is off by default."""

    pixels: np.ndarray
    slit_base: float = 0.0  # of a triangle, in nm
    slit_sigma: float = 0.0  # of a Gaussian, in nm
    wavelength_error: np.ndarray | float = 0.0
    scatter: float = 0.0  # the share of a pixel's light that lands on each other pixel
    compression: float = 0.0  # the relative loss at 1e5 counts per second
    extra_time: float = 0.0  # s that the shutter stays open too long
    heating: float = 0.0  # the relative gain per kelvin above 23 °C, at 960 nm
    head_depth: float = 0.0  # mm
    dark_level: float = 0.0
    noise: float = 0.0
    random: np.random.Generator = field(default_factory=lambda: np.random.default_rng(1))

    def light_on_pixels(self, irradiance):
        """Counts per second of an ideal detector, for a function of wavelength or FINE values."""
        centres = self.pixels + self.wavelength_error
        detector = np.where(self.pixels < JUNCTION, 1.0, 0.4)

        def efficiency(wavelengths):
            return 6e4 * np.exp(-(((wavelengths - 680) / 330) ** 2))

        if not (self.slit_base or self.slit_sigma):
            return detector * efficiency(centres) * irradiance(centres)
        away = np.abs(FINE - centres[:, None])
        if self.slit_base:
            slit = np.clip(1 - 2 * away / self.slit_base, 0, None)
        else:
            slit = np.exp(-(np.minimum(away / self.slit_sigma, 10) ** 2) / 2)
        fine = irradiance(FINE) if callable(irradiance) else irradiance
        return detector * (slit @ (efficiency(FINE) * fine)) / slit.sum(axis=1)

    def counts(self, rate, seconds, celsius=23.0):
        """The mean counts for the ideal `rate`."""
        if self.scatter:
            index = np.arange(len(rate))
            apart = np.abs(index - index[:, None])
            rate = rate + self.scatter * ((apart > 6) * (1 + 3 * np.exp(-apart / 20))) @ rate
        rate = rate * (1 - self.compression * rate / 1e5)
        rate = rate * (1 + self.heating * (self.pixels / 960) ** 4 * (celsius - 23))
        return rate * (seconds + self.extra_time) + self.dark_level * (1 + seconds)

    def scans(self, rate, seconds, celsius=23.0, count=25):
        """A luxpy array of noisy scans."""
        mean = self.counts(rate * np.ones(len(self.pixels)), seconds, celsius)
        sigma = self.noise * np.sqrt(1 + np.abs(mean) / 500)
        return np.vstack((self.pixels, mean + sigma * self.random.normal(size=(count, len(mean)))))

    def at_distance(self, millimetres):
        """The irradiance at the head's optical plane over the certified one."""
        return (CERTIFIED_DISTANCE / (millimetres + self.head_depth)) ** 2
