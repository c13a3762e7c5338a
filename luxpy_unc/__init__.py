"""Measurement uncertainty for luxpy. After this import, luxpy takes uncertain values."""

from ._public.basis import *  # noqa: F403
from ._public.bridge import *  # noqa: F403
from ._public.gum import *  # noqa: F403
from ._public.noise import *  # noqa: F403
from ._public.quantities import *  # noqa: F403
from ._public.readers import *  # noqa: F403
from ._public.report import *  # noqa: F403
from ._public.spectrometer import *  # noqa: F403
from .bridge.install import install, uninstall
from .engine.settings import configure, configured
from .errors import PitfallWarning, UncertaintyLostError, UncertaintyWarning
from .io.saving import load, save
from .spectra.basis import Karha, Maham
from .spectra.effect import Effect
from .spectra.lamp import PlanckTemperature
from .spectra.noise import Correlated, Covariance, Uncorrelated
from .spectra.spectrum import UncertainSpectrum, spectrum
from .values.inputs import (
    arcsine,
    from_draws,
    from_readings,
    multivariate_normal,
    normal,
    rectangular,
    student_t,
    triangular,
)
from .values.joint import correlation, covariance, evaluate
from .values.lifting import lift
from .values.uncertain import Uncertain

__version__ = "0.1.0"

__all__ = [
    "Correlated",
    "Covariance",
    "Effect",
    "Karha",
    "Maham",
    "PitfallWarning",
    "PlanckTemperature",
    "Uncertain",
    "UncertainSpectrum",
    "UncertaintyLostError",
    "UncertaintyWarning",
    "Uncorrelated",
    "arcsine",
    "configure",
    "configured",
    "correlation",
    "covariance",
    "evaluate",
    "from_draws",
    "from_readings",
    "install",
    "lift",
    "load",
    "multivariate_normal",
    "normal",
    "rectangular",
    "save",
    "spectrum",
    "student_t",
    "triangular",
    "uninstall",
]

install()
