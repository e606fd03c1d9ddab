"""Methods × instances × seeds: the runs, their store, and the tables and reports that are made of them."""

from lrpmodels.front.benchmarking.benching import bench
from lrpmodels.front.benchmarking.comparison import Comparison
from lrpmodels.front.benchmarking.runs import Run

__all__ = ["Comparison", "Run", "bench"]
