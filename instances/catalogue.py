"""The names by which `lrpmodels` imports the listings."""

from lrpmodels.instances.benchmarks import list_benchmarks as list_benchmarks
from lrpmodels.instances.benchmarks import list_instances as list_instances
