"""Guerra, Murino and Romano (2007): TSP-VRP beside savings and the optimum, on problems like theirs."""

from statistics import fmean
from typing import NamedTuple

from lrpmodels.core.instance import Instance
from lrpmodels.heuristics.common import network_of
from lrpmodels.heuristics.guerra import travelling_salesman_tour
from lrpmodels.instances.designs.guerra import generate
from lrpmodels.lab.replication.papers import difference
from lrpmodels.lab.replication.runs import Run, Runs
from lrpmodels.output.tables import Cell, Column, Table, percent_above

# The paper's (VRP, TSP-VRP): Table II by vehicle capacity at 7 nodes, and Tables III and IV by nodes.
_BY_CAPACITY = {
    4: (574, 574),
    5: (471, 471),
    6: (395, 395),
    7: (433, 433),
    8: (433, 433),
    9: (410, 408),
    10: (395, 395),
    11: (395, 395),
    12: (395, 395),
    13: (343, 343),
}
_BY_NODES = {10: (670, 670), 12: (760, 742), 14: (988, 902), 25: (1356, 1325)}

# Tables III and IV name no capacity. Figures 4 and 5 have 5, which is two customers at most.
_CAPACITIES = (5, 10)
_BRUTE_FORCE_NODES, _PROVED_NODES = 10, 14
_PROOF_SECONDS, _BOUND_SECONDS = 300, 10


class _Trial(NamedTuple):
    instance: Instance
    savings: Run
    tsp_vrp: Run
    exact: Run


def tables(runs: Runs, quick: bool) -> list[Table]:
    seeds = range(3 if quick else 10)
    sizes = [nodes for nodes in _BY_NODES if nodes <= _BRUTE_FORCE_NODES or not quick]
    runs.expect(3 * len(seeds) * (len(_BY_CAPACITY) + len(sizes) * len(_CAPACITIES)))

    def trials(nodes: int, capacity: int) -> list[_Trial]:
        return [_trial(runs, generate(nodes, capacity, seed)) for seed in seeds]

    by_capacity = {(7, capacity): trials(7, capacity) for capacity in _BY_CAPACITY}
    by_nodes = {(nodes, capacity): trials(nodes, capacity) for nodes in sizes for capacity in _CAPACITIES}
    return [
        Table(
            "Table II: over vehicle capacities",
            _columns("paper vs bound %"),
            [_comparison(key, group, _BY_CAPACITY[key[1]], exact=True) for key, group in by_capacity.items()],
            f"Each row is the mean of {len(seeds)} problems, where the paper has one. The bound is the "
            "optimum where that is proved. The percentages say how far tsp-vrp is above the other.",
        ),
        Table(
            "Tables III and IV: over node counts",
            _columns("paper vs savings %"),
            [_comparison(key, group, _BY_NODES[key[0]], exact=False) for key, group in by_nodes.items()],
            f"Beyond {_PROVED_NODES} nodes, the bound is what the method flow reaches in {_BOUND_SECONDS} s.",
        ),
        _pieces([trial for group in (by_capacity | by_nodes).values() for trial in group]),
    ]


def _trial(runs: Runs, instance: Instance) -> _Trial:
    nodes = len(instance.customers) + 1
    if nodes <= _BRUTE_FORCE_NODES:
        exact = runs.solve(instance, "brute-force", time_limit=_PROOF_SECONDS)
    else:
        seconds = _PROOF_SECONDS if nodes <= _PROVED_NODES else _BOUND_SECONDS
        exact = runs.solve(instance, "flow", time_limit=seconds, warm_start=False)
    # With one depot, SAV1 is just the savings algorithm of Clarke and Wright.
    return _Trial(instance, runs.solve(instance, "sav1"), runs.solve(instance, "tsp-vrp"), exact)


def _columns(printed: str) -> list[Column]:
    costs = [
        Column("bound", ".1f"),
        Column("proved", "d"),
        Column("savings", ".1f"),
        Column("tsp-vrp", ".1f"),
    ]
    differences = map(difference, ("vs bound %", "vs savings %", printed, "points"))
    return [Column("nodes", "d"), Column("capacity", "d"), *costs, *differences]


def _comparison(
    key: tuple[int, int], trials: list[_Trial], printed: tuple[int, int], exact: bool
) -> list[Cell]:
    """The paper's VRP figure is `exact` in Table II, and from savings in the others."""
    bounds = [trial.exact.lower_bound for trial in trials if trial.exact.lower_bound is not None]
    bound = fmean(bounds) if len(bounds) == len(trials) else None
    proved = sum(trial.exact.status == "optimal" for trial in trials)
    savings = fmean(trial.savings.plan_cost for trial in trials)
    tsp_vrp = fmean(trial.tsp_vrp.plan_cost for trial in trials)
    above_bound, above_savings = percent_above(tsp_vrp, bound), percent_above(tsp_vrp, savings)
    ours, theirs = above_bound if exact else above_savings, 100 * (printed[1] / printed[0] - 1)
    points = None if ours is None else ours - theirs
    return [*key, bound, proved, savings, tsp_vrp, above_bound, above_savings, theirs, points]


def _pieces(trials: list[_Trial]) -> Table:
    by_size: dict[str, list[list[bool]]] = {}
    for trial in trials:
        nodes = len(trial.instance.customers) + 1
        if nodes <= _PROVED_NODES and trial.exact.status == "optimal":
            by_size.setdefault(str(nodes), []).append(_are_pieces(trial))
    by_size["all"] = [plan for plans in by_size.values() for plan in plans]
    rows = []
    for size, plans in by_size.items():
        whole, single = 100 * fmean(map(all, plans)), 100 * fmean(piece for plan in plans for piece in plan)
        rows.append((size, len(plans), single, whole))
    columns = [Column("nodes"), Column("problems", "d"), Column("routes %"), Column("plans %")]
    note = (
        "A route is a piece if its customers, in any order, follow each other on the shortest tour. "
        "A plan counts if all its routes are pieces. Where optima tie, one of them is looked at."
    )
    title = "How often the optimal routes are pieces of the tour"
    return Table(title, columns, rows, note)


def _are_pieces(trial: _Trial) -> list[bool]:
    network = network_of(trial.instance)
    tour = travelling_salesman_tour(network, 0, network.customers, exact_up_to=_PROVED_NODES - 1)
    position = {trial.instance.customers[node - 1].id: index for index, node in enumerate(tour.stops)}
    routes = ([position[customer] for customer in route["customers"]] for route in trial.exact.routes)
    return [max(places) - min(places) + 1 == len(places) for places in routes]
