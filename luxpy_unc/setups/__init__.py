"""Measurement set-ups: each a small model function over plain or uncertain inputs."""

from .detector import detector_responsivity, luminous_responsivity
from .diffuser import diffuser_chromaticity
from .intensity import luminous_intensity
from .pyrometer import SakumaHattori
from .sphere import luminous_flux, sphere_flux
from .variances import apply_budget

__all__ = [
    "SakumaHattori",
    "apply_budget",
    "detector_responsivity",
    "diffuser_chromaticity",
    "luminous_flux",
    "luminous_intensity",
    "luminous_responsivity",
    "sphere_flux",
]
