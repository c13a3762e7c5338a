"""Files from every release open and give what they gave then."""

import json
import zipfile
from pathlib import Path

import numpy as np
import pytest

import luxpy_unc as lu
from luxpy_unc.engine.recipe import Recipe
from tests.io.stored_sample import uses

FILES = sorted(Path(__file__).parent.glob("*.luxunc"))


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)
def test_values_keep_their_draws(path):
    saved = lu.load(path)
    assert len(saved["values"]) > 40
    for name, draws in saved["draws"].items():
        with lu.configured(trials=len(draws)):
            found = saved["values"][name].draws
        # Wide sources are single precision, which processors round differently.
        allowed = 1e-3 * draws.std(axis=0) + 1e-12 * np.abs(draws)
        assert (np.abs(found - draws) <= allowed).all(), name


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)
def test_effects_and_calibrations_still_work(path):
    saved = lu.load(path)
    for name, value in uses(saved["effects"], saved["models"]).items():
        nominal, u = saved["first_order"][name]
        np.testing.assert_allclose(value.nominal, nominal, rtol=1e-9, err_msg=name)
        np.testing.assert_allclose(value.gum().u, u, rtol=1e-4, err_msg=name)


def test_every_tag_is_in_a_stored_file():
    stored = set()
    for path in FILES:
        with zipfile.ZipFile(path) as archive:
            objects = json.loads(archive.read("manifest.json"))["objects"]
        stored |= {entry["recipe"]["tag"] for entry in objects if "recipe" in entry}
    ours = {tag for tag, kind in Recipe.by_tag.items() if kind.__module__.startswith("luxpy_unc")}
    assert stored == ours
