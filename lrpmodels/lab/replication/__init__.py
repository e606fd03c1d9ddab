"""Rerun a paper's experiment, and set its figures beside ours."""

from lrpmodels.lab.replication.papers import Replication, replicate
from lrpmodels.output.tables import Column, Table

__all__ = ["Column", "Replication", "Table", "replicate"]
