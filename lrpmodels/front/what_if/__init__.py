"""The questions that follow a first plan. Each is a study of several solves that share one time limit."""

from lrpmodels.front.what_if.counts import what_if_depots
from lrpmodels.front.what_if.demand import what_if_demand
from lrpmodels.front.what_if.kept import what_if_keep
from lrpmodels.front.what_if.sequential import what_if_sequential
from lrpmodels.front.what_if.study import Scenario, Study

__all__ = ["Scenario", "Study", "what_if_demand", "what_if_depots", "what_if_keep", "what_if_sequential"]
