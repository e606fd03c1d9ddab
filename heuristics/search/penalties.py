"""The penalty weights with which a run starts. A typical unit of each resource costs about a typical arc."""

import numpy as np

from lrpmodels.core.arrays import Arrays
from lrpmodels.core.distance import Floats
from lrpmodels.heuristics.search.kernels.plan import Problem
from lrpmodels.heuristics.search.kernels.resources import Records, Usage, Wider
from lrpmodels.heuristics.search.kernels.state import FIRST_DEPOT, LENGTH, LOAD, PENALTY
from lrpmodels.heuristics.search.scale import HUGE

OF_VEHICLES, OF_DEPOTS = 3, 0.3  # factors on a load's weight


def first_penalties(
    arrays: Arrays, problem: Problem, typical_arc: float, firmness: float, of_depots: Floats | None
) -> Records:
    """`of_depots` are weights that an estimate or an earlier run has found for the depots' capacities."""
    penalties = np.zeros(FIRST_DEPOT + len(problem.depots), PENALTY)
    weights, per_unit = penalties["weight"], typical_arc / (arrays.demand.mean() or 1.0)
    weights[LOAD] = per_unit
    weights[LENGTH] = arrays.cost_per_distance or typical_arc / (problem.length.mean() or 1.0)
    weights[FIRST_DEPOT:] = OF_DEPOTS * per_unit
    _set_range(penalties)
    weights[LOAD] *= OF_VEHICLES
    if of_depots is not None:
        weights[FIRST_DEPOT:] += np.minimum(of_depots, 100 * per_unit)
    _firm_up(penalties, arrays, typical_arc, firmness)
    return penalties


def weigh_accounts(arrays: Arrays, wider: Wider, local_arc: float, pace: float, firmness: float) -> None:
    """The same for the wider problem. `local_arc` is a typical distance between neighbouring customers."""
    arc, customers = wider.typical_arc, slice(len(wider.depot_accounts), None)
    per_unit = arc / (wider.nodes["peak"][customers].mean() or 1.0)
    per_length = arrays.cost_per_distance or arc / (local_arc or 1.0)
    per_load = [arc / (abs(mean) or 1.0) for mean in wider.loads[customers].mean(axis=0)]
    per_use = Usage(per_unit, per_length, per_length, per_length / pace, per_length / pace)
    wider.route_accounts["weight"] = [*per_use, *per_load]
    wider.depot_accounts["weight"] = OF_DEPOTS * np.array(per_load)
    for accounts, factor in ((wider.route_accounts, OF_VEHICLES), (wider.depot_accounts, 1)):
        _set_range(accounts)
        accounts["weight"] *= factor
        _firm_up(accounts, arrays, arc, firmness)


def _set_range(penalties: Records) -> None:
    penalties["least"], penalties["most"] = 0.1 * penalties["weight"], 1e12 * penalties["weight"]


def _firm_up(penalties: Records, arrays: Arrays, typical_arc: float, firmness: float) -> None:
    # Breaking a limit may save a route or a skip. Weights on the scale of arcs never reach a huge one.
    saving = arrays.route_cost.max() + arrays.vehicle_cost.max()
    saving += arrays.skip_cost.max(where=np.isfinite(arrays.skip_cost), initial=0.0)
    penalties["weight"] *= max(firmness, saving / typical_arc if saving > HUGE * typical_arc else 1.0)
    penalties["most"] = np.maximum(penalties["most"], HUGE * penalties["weight"])
