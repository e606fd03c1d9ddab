"""The capacitated location-routing problem: which depots to open, and which routes to drive."""

from pathlib import Path as _Path

__version__ = "0.1.0"

# A clone without symlinks finds the four top-level packages through the checkout's root.
_root = _Path(__file__).parent.parent
if (_root / "pyproject.toml").is_file() and not (_root / "lrpmodels" / "heuristics").is_dir():
    __path__.append(str(_root))

from lrpmodels.core.distance import Distance
from lrpmodels.core.errors import InputError
from lrpmodels.core.instance import Instance
from lrpmodels.core.records import Customer, Depot, Vehicle
from lrpmodels.core.result import Result
from lrpmodels.core.solution import Route, Solution
from lrpmodels.front.auditing import audit
from lrpmodels.front.benchmarking import bench
from lrpmodels.front.bounding import Bound, bound
from lrpmodels.front.certifying import Certificate, certify
from lrpmodels.front.checking import check
from lrpmodels.front.converting import convert
from lrpmodels.front.course import course, grade
from lrpmodels.front.keeping import keep_depots
from lrpmodels.front.listing import list_benchmarks, list_instances, list_methods
from lrpmodels.front.modelling import model, solve_model
from lrpmodels.front.plotting import plot
from lrpmodels.front.replication import replicate
from lrpmodels.front.reporting import report
from lrpmodels.front.results import write_result
from lrpmodels.front.showing import show_in_notebooks as _show_in_notebooks
from lrpmodels.front.solving import solve
from lrpmodels.front.what_if import Study, what_if_demand, what_if_depots, what_if_keep, what_if_sequential
from lrpmodels.instances import (
    download,
    generate,
    read_instance,
    read_solution,
    read_tables,
    read_two_files,
    write_instance,
)
from lrpmodels.validation.checker import Check

_show_in_notebooks()

__all__ = [
    "Bound",
    "Certificate",
    "Check",
    "Customer",
    "Depot",
    "Distance",
    "InputError",
    "Instance",
    "Result",
    "Route",
    "Solution",
    "Study",
    "Vehicle",
    "audit",
    "bench",
    "bound",
    "certify",
    "check",
    "convert",
    "course",
    "download",
    "generate",
    "grade",
    "keep_depots",
    "list_benchmarks",
    "list_instances",
    "list_methods",
    "model",
    "plot",
    "read_instance",
    "read_solution",
    "read_tables",
    "read_two_files",
    "replicate",
    "report",
    "solve",
    "solve_model",
    "what_if_demand",
    "what_if_depots",
    "what_if_keep",
    "what_if_sequential",
    "write_instance",
    "write_result",
]
