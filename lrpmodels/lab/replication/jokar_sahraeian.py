"""Jokar and Sahraeian (2012): Table 3, on Barreto's original files with the table's vehicle capacities."""

from statistics import fmean
from typing import NamedTuple

from lrpmodels.instances import benchmark
from lrpmodels.lab.replication.papers import difference
from lrpmodels.lab.replication.runs import Run, Runs
from lrpmodels.output.tables import Cell, Column, Table, percent_above


class _Row(NamedTuple):
    name: str
    vehicle_capacity: int
    cost: float


_TABLE_3 = (
    _Row("Christofides69-50x5", 160, 565.6),
    _Row("Christofides69-75x10", 140, 896.9),
    _Row("Christofides69-100x10", 200, 891.5),
    _Row("Gaskell67-21x5", 6000, 424.9),
    _Row("Gaskell67-22x5", 4500, 585.1),
    _Row("Gaskell67-29x5", 4500, 512.1),
    _Row("Gaskell67-32x5-1", 8000, 562.3),
    _Row("Gaskell67-32x5-2", 11000, 504.3),
    _Row("Gaskell67-36x5", 250, 460.4),
    _Row("Perl83-12x2", 140, 203.98),  # the optimum, in place of the printed 201.5
    _Row("Perl83-55x15", 160, 1121.4),
)
_QUICK = ("Gaskell67-21x5", "Gaskell67-22x5", "Perl83-12x2")
# Where we are over 2% below the paper: a vehicle capacity and moves_per_number that come near its figure.
_CHANGED = {
    "Christofides69-75x10": (140, 200),
    "Christofides69-100x10": (200, 200),
    "Perl83-55x15": (120, 2000),
}

_COLUMNS = (
    Column("instance"),
    Column("capacity", "d"),
    Column("paper"),
    Column("our best"),
    difference("best diff %"),
    Column("our mean"),
    difference("mean diff %"),
    Column("our worst"),
    Column("longest run s", ".1f"),
)


def tables(runs: Runs, quick: bool) -> list[Table]:
    printed = [row for row in _TABLE_3 if row.name in _QUICK or not quick]
    seeds = range(1 if quick else 5)
    changed = [row for row in printed if row.name in _CHANGED]
    runs.expect((len(printed) + len(changed)) * len(seeds))
    return [_table_3(runs, printed, seeds), *([_with_one_change(runs, changed, seeds)] if changed else [])]


def _table_3(runs: Runs, printed: list[_Row], seeds: range) -> Table:
    instances = [benchmark("barreto_original", row.name).load(row.vehicle_capacity) for row in printed]
    ours = [[runs.solve(instance, "annealing", seed=seed) for seed in seeds] for instance in instances]
    rows = [_comparison(row, group) for row, group in zip(printed, ours, strict=True)]
    best, mean = (
        fmean(100 * (pick(_costs(group)) / row.cost - 1) for row, group in zip(printed, ours, strict=True))
        for pick in (min, fmean)
    )
    rows.append(["mean", None, None, None, best, None, mean, None, None])
    note = (
        f"The paper's parameters, with {f'seeds 0 to {seeds[-1]}' if seeds[-1] else 'seed 0'}. Its figures "
        "are each the best of an unstated number of runs. It prints 201.5 for Perl83-12x2, which is below "
        "the proved optimum, so the optimum stands here."
    )
    return Table("Table 3: cost on Barreto's instances", _COLUMNS, rows, note)


def _with_one_change(runs: Runs, printed: list[_Row], seeds: range) -> Table:
    rows = []
    for row in printed:
        capacity, moves = _CHANGED[row.name]
        instance = benchmark("barreto_original", row.name).load(capacity)
        parameters = {"moves_per_number": moves}
        group = [runs.solve(instance, "annealing", seed=seed, parameters=parameters) for seed in seeds]
        rows.append([*_comparison(row._replace(vehicle_capacity=capacity), group), moves])
    note = (
        "Not the paper's stated settings: Perl83-55x15 has its usual vehicle capacity, and the other two a "
        "tenth of the moves at each temperature."
    )
    columns = [*_COLUMNS, Column("moves_per_number", "d")]
    return Table("The three largest differences, with one setting changed", columns, rows, note)


def _costs(group: list[Run]) -> list[float]:
    return [run.plan_cost for run in group]


def _comparison(printed: _Row, group: list[Run]) -> list[Cell]:
    costs = _costs(group)
    best = [min(costs), percent_above(min(costs), printed.cost)]
    mean = [fmean(costs), percent_above(fmean(costs), printed.cost)]
    return [*printed, *best, *mean, max(costs), max(run.seconds for run in group)]
