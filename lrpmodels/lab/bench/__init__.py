"""Methods × instances × seeds: the runs, their store, and the tables and reports that are made of them."""

from lrpmodels.lab.bench.comparison import Comparison
from lrpmodels.lab.bench.runner import bench
from lrpmodels.lab.bench.runs import Run

__all__ = ["Comparison", "Run", "bench"]
