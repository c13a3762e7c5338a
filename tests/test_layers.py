"""Each layer imports only from itself and those before it."""

import ast
from pathlib import Path

import luxpy_unc

LAYERS = [
    {"errors", "checks", "extras"},
    {"engine"},
    {"analysis"},
    {"values"},
    {"spectra"},
    {"kernels"},
    {"bridge"},
    {"quantities", "spectrometer", "setups"},
    {"io", "report", "cli"},
]
RANK = {name: rank for rank, names in enumerate(LAYERS) for name in names}
PACKAGE = Path(luxpy_unc.__file__).parent


def imported(path):
    """The dotted names that a module imports, as lists."""
    package = ["luxpy_unc", *path.relative_to(PACKAGE).parts[:-1]]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            start = package[: len(package) + 1 - node.level] if node.level else []
            module = node.module.split(".") if node.module else []
            yield from ([*start, *module, alias.name] for alias in node.names)


def test_layers():
    faults = []
    for path in PACKAGE.rglob("*.py"):
        layer = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        if layer.startswith("__"):
            continue
        for top, *rest in imported(path):
            upward = top == "luxpy_unc" and RANK.get("".join(rest[:1]), 8) > RANK[layer]
            if upward or (top == "luxpy" and RANK[layer] < RANK["spectra"]):
                faults.append(f"{path.relative_to(PACKAGE)} imports {'.'.join([top, *rest])}")
    assert faults == []
