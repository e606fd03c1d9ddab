"""Budgets for a stage of a run that differ from a plain portion."""

from lrpmodels.core.budget import Aside, Watched

__all__ = ["Aside", "Watched"]
