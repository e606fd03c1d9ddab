"""The capacitated location-routing problem: which depots to open, and which routes to drive."""

from pathlib import Path as _Path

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
from lrpmodels.core.version import __version__ as __version__
from lrpmodels.instances import (
    download,
    generate,
    read_instance,
    read_solution,
    read_tables,
    read_two_files,
    write_instance,
)
from lrpmodels.instances.benchmarks import list_benchmarks, list_instances
from lrpmodels.instances.kept_depots import keep_depots
from lrpmodels.instances.writers import convert
from lrpmodels.lab.audit import audit
from lrpmodels.lab.bench import bench
from lrpmodels.lab.replication import replicate
from lrpmodels.notebook import show_in_notebooks as _show_in_notebooks
from lrpmodels.output.plots import plot
from lrpmodels.output.report import report
from lrpmodels.output.result_files import write_result
from lrpmodels.solver.certify import Certificate, certify, check
from lrpmodels.solver.lower_bound import Bound, bound
from lrpmodels.solver.methods import list_methods
from lrpmodels.solver.models import model, solve_model
from lrpmodels.solver.proofs import verify
from lrpmodels.solver.solve import solve
from lrpmodels.studies import Study, what_if_demand, what_if_depots, what_if_keep, what_if_sequential
from lrpmodels.teaching.course import course
from lrpmodels.teaching.grading import grade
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
    "verify",
    "what_if_demand",
    "what_if_depots",
    "what_if_keep",
    "what_if_sequential",
    "write_instance",
    "write_result",
]
