"""The lower bound of an instance with scenarios, as `auto` uses it."""

from lrpmodels.core.budget import Budget
from lrpmodels.core.instance import Instance
from lrpmodels.validation.bounds.scenarios import scenario_bounds


def scenario_bound(instance: Instance, budget: Budget) -> float:
    """The best that needs no solver and fits the time. It is infinite if it shows that there is no plan."""
    return max(value or 0.0 for _, value in scenario_bounds(instance, budget))
