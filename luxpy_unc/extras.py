"""Optional dependencies, imported on use."""

import importlib
from typing import Any


def optional(module: str, extra: str, purpose: str) -> Any:
    """Import `module`, or say which extra installs it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(
            f"{purpose} needs {module}: pip install {module.partition('.')[0]}, or install "
            f"luxpy-unc with its [{extra}] extra"
        ) from error
