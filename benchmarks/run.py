"""Runs every benchmark, or those named: python benchmarks/run.py [main_job budget ...]"""

import importlib
import platform
import sys
from pathlib import Path

import numpy as np

from luxpy_unc.engine import settings

TOPICS = sorted({path.stem for path in Path(__file__).parent.glob("*.py")} - {"run", "harness"})


def main() -> None:
    chosen = sys.argv[1:] or TOPICS
    if not set(chosen) <= set(TOPICS):
        sys.exit(f"the benchmarks are {', '.join(TOPICS)}")
    cores = settings.current().threads
    print(f"Python {platform.python_version()}, NumPy {np.__version__}, {cores} cores")
    for topic in chosen:
        importlib.import_module(topic).main()
        sys.stdout.flush()


if __name__ == "__main__":
    main()
