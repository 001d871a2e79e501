"""The recipe for a new curve in docs/contributing.md, followed to the letter in a copy of the package."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import coplan

RECIPE = Path(__file__).parents[2] / "docs" / "contributing.md"
PRODUCT = {"name": "A", "demand": "quadratic", "alpha": 100, "beta": 1, "unit_cost": 2, "setup_cost": 20}


@pytest.fixture(scope="module")
def package(tmp_path_factory):
    folder = tmp_path_factory.mktemp("recipe")
    shutil.copytree(Path(coplan.__file__).parent, folder / "coplan", ignore=shutil.ignore_patterns("*.nb?"))
    (code,) = re.findall(r"^```py\n(.*?)^```", RECIPE.read_text("utf-8"), re.S | re.M)
    with (folder / "coplan" / "model" / "curves.py").open("a", encoding="utf-8") as curves:
        curves.write("\n\n" + code)
    return folder


@pytest.mark.parametrize(("effect", "capacity"), [(0, 999), (0, 30), (2, 999), (2, 30)])
def test_it_earns_the_best_on_a_grid_of_prices_and_spends(package, effect, capacity):
    model = {"periods": ["1"], "products": [PRODUCT | {"ad_effect": effect}], "ad_budget": 50}
    (package / "model.json").write_text(json.dumps(model | {"resources": [{"name": "Line", "capacity": capacity}]}))
    command = [sys.executable, "-m", "coplan", "solve", "model.json", "--json", "--gap", "1e-4"]
    done = subprocess.run(command, cwd=package, env=os.environ | {"PYTHONPATH": str(package)}, capture_output=True)
    assert done.returncode == 0, done.stderr
    result = json.loads(done.stdout)

    price, spend = np.linspace(2, 12, 4001)[:, None], np.linspace(0, 50, 501)
    sales = np.clip(100 - price**2 + effect * np.sqrt(spend), 0, capacity)
    best = np.max((price - 2) * sales - spend) - 20
    assert result["status"] == "optimal"
    assert result["bound"] >= best - 1e-6
    assert result["profit"] == pytest.approx(best, rel=3e-4)
