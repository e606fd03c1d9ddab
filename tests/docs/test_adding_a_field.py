"""The page's made-up field, added to a copy of the package by its declaration and the checker alone."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs" / "adding-a-field.md").read_text(encoding="utf-8")
SOURCES = ("lrpmodels", "formulations", "heuristics", "instances", "validation")

# It goes on from the page's own program.
PROBE = """
from lrpmodels.core.arrays import arrays_of
from lrpmodels.core.instance import sub_instance
from lrpmodels.formulations import flow, guerra, laporte, perl_daskin, prins, set_partitioning
from lrpmodels.heuristics.common import network_of
from lrpmodels.instances import random_tiny_instance
from lrpmodels.solver.lower_bound import METHODS as BOUNDS
import lrpmodels.bounds
import pytest


def one_route_if_it_fits(instance):
    return [("D1", ["C1", "C2"])] if instance.vehicles[0].overload else [("D1", ["C1"]), ("D1", ["C2"])]


(run,) = lrpmodels.bench([instance], methods=[one_route_if_it_fits], store="runs", time_limit=60).runs
assert run.cost == 10, run
assert list(arrays_of(sub_instance(instance, [0], [1], [0])).overload) == [1]
assert any(random_tiny_instance(seed, features=["overload"]).vehicles[0].overload for seed in range(9))
assert all("overload" in method["refuses"] for method in lrpmodels.list_methods())

calls = [
    *(lambda it, row=row: lrpmodels.solve(it, row["name"]) for row in lrpmodels.list_methods()),
    *(lambda it, name=name: lrpmodels.bound(it, methods=[name]) for name in BOUNDS),
    *(getattr(lrpmodels.bounds, name) for name in lrpmodels.bounds.__all__),
    *(model.build for model in (flow, guerra, laporte, perl_daskin, prins)),
    *(lrpmodels.bound, lrpmodels.model, lrpmodels.what_if_depots, lrpmodels.what_if_sequential, network_of),
    set_partitioning.generate_columns,
    lambda it: lrpmodels.certify(it, [("D1", ["C1"]), ("D1", ["C2"])]),
    lambda it: lrpmodels.write_instance(it, "heavy.dat"),
]
for call in calls:
    with pytest.raises(lrpmodels.InputError, match="overload"):
        call(instance)
"""


def apply(diff, file):
    lines = diff.splitlines()
    before, after = ("".join(f"{it[1:]}\n" for it in lines if it[0] != other) for other in "+-")
    text = file.read_text(encoding="utf-8")
    assert text.count(before) == 1, f"the page's change no longer fits {file.name}"
    file.write_text(text.replace(before, after), encoding="utf-8")


def test_the_field_survives_files_and_a_worker_and_all_else_refuses_it(tmp_path):
    copy = tmp_path / "copy"
    for folder in SOURCES:
        shutil.copytree(ROOT / folder, copy / folder, ignore=shutil.ignore_patterns("__pycache__", *SOURCES))
    shutil.copy(ROOT / "pyproject.toml", copy)
    for file, diff in re.findall(r'```diff title="(.+?)"\n(.*?)```', PAGE, re.DOTALL):
        apply(diff, copy / file)
    (program,) = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)
    path = os.pathsep.join([str(copy), os.environ.get("PYTHONPATH", "")])
    ran = subprocess.run(
        [sys.executable, "-c", program + PROBE],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": path},
        capture_output=True,
        text=True,
    )
    assert ran.returncode == 0, ran.stderr
    assert ran.stdout.startswith("exact cannot honour this instance's overload")
