"""The questions that follow a first plan. Each is a study of several solves that share one time limit."""

from lrpmodels.studies.demand import what_if_demand
from lrpmodels.studies.depot_count import what_if_depots
from lrpmodels.studies.keep import what_if_keep
from lrpmodels.studies.sequential import what_if_sequential
from lrpmodels.studies.study import Scenario, Study

__all__ = ["Scenario", "Study", "what_if_demand", "what_if_depots", "what_if_keep", "what_if_sequential"]
