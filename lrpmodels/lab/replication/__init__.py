"""Rerun a paper's experiment, and set its figures beside ours."""

from lrpmodels.lab.replication.papers import replicate
from lrpmodels.lab.replication.tables import Replication
from lrpmodels.output.tables import Column, Table

__all__ = ["Column", "Replication", "Table", "replicate"]
