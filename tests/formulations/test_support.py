"""Nothing is claimed by default: a model takes, and is strengthened for, only what is declared."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from lrpmodels import InputError, bounds, generate, model, solve
from lrpmodels.core import features
from lrpmodels.core.arrays import arrays_of
from lrpmodels.core.budget import Budget
from lrpmodels.core.options import Options
from lrpmodels.formulations import catalogue, extensions, set_partitioning
from lrpmodels.formulations.data import data_of
from lrpmodels.formulations.equations import equations_of
from lrpmodels.formulations.facility_location import locate
from lrpmodels.formulations.mip.as_given import solve_as_given
from lrpmodels.formulations.mip.route_pool import cheapest_partition
from lrpmodels.formulations.proof import enough_vehicles
from lrpmodels.formulations.summary import file_text

FOUR = generate(4, 2, seed=1, vehicle_capacity=40)


@pytest.fixture
def tides(monkeypatch):
    """A feature that every instance has, and that nothing declares."""
    monkeypatch.setitem(features._STRUCTURES, "tides", lambda instance: True)
    monkeypatch.setattr(features, "ALL_FEATURES", features.ALL_FEATURES | {"tides"})


def test_the_support_is_known_without_pyomo():
    code = "import sys, lrpmodels.formulations.catalogue; sys.exit('pyomo' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_paper_and_extensions_make_up_the_whole_problem(method):
    assert catalogue.SUPPORT[method].honours >= features.EXTENDED


def test_an_extension_counts_only_for_its_kind_of_model(monkeypatch):
    monkeypatch.setitem(extensions.EXTENSIONS, "status", extensions.Extension(None, lambda model: None))
    assert extensions.features(False) - extensions.features(True) == {"status", "skip_cost"}


def test_every_way_into_a_formulation_refuses_an_undeclared_feature(tides, method, variant):
    module = catalogue.module_of(method)
    for way_in in (
        lambda: module.build(FOUR, variant),
        lambda: module.formulate(data_of(FOUR), variant, [0]),
        lambda: model(FOUR, method, variant=variant),
        lambda: solve(FOUR, method, variant=variant),
        lambda: bounds.lp_bound(FOUR, method),
    ):
        with pytest.raises(InputError, match=f"{method} cannot honour this instance's tides"):
            way_in()


@pytest.mark.parametrize(
    "way_in",
    [
        lambda: set_partitioning.generate_columns(FOUR),
        lambda: set_partitioning.best_plan(FOUR, []),
        lambda: locate(FOUR, True, Budget()),
        lambda: cheapest_partition(arrays_of(FOUR), [], np.empty(0), 0, Budget(), instance=FOUR),
        lambda: enough_vehicles(FOUR, 1e6),
    ],
)
def test_the_other_models_refuse_it_too(tides, way_in):
    with pytest.raises(InputError, match=r"cannot honour this instance's tides$"):
        way_in()


def test_a_new_feature_gets_no_strong_row_but_definitions(monkeypatch, request, method):
    instance = replace(FOUR, vehicles=[replace(FOUR.vehicles[0], max_length=1e4)])
    optimum = solve(replace(instance), "brute-force").cost  # a copy, as an instance remembers its features
    request.getfixturevalue("tides")
    module = catalogue.module_of(method)
    monkeypatch.setattr(module, "PAPER", replace(module.PAPER, extended=module.PAPER.extended | {"tides"}))
    built = module.build(instance, "strong")
    strong = {it.name for it in equations_of(built) if "S" in it.label}
    definitions = {"assignment", "any_vehicle", "serves", "routes_of_a_depot", "either_direction"}
    assert {"r", "e"} <= strong <= definitions | set("zware")
    assert solve_as_given(built, Options(), Budget()).details["model_objective"] == pytest.approx(optimum)
    if built.parts.families[0].rows.name == "no_subtour":
        assert "rising_position" in file_text(built, ".lp")
