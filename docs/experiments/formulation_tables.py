"""Make the tables of docs/formulations.md:  python docs/experiments/formulation_tables.py STORE

The timed runs are made by `bench` and kept in the folder STORE, so a second call goes on from there. They end
by the wall clock, so leave a core to them. The times that are printed are processor time.
Perl83-12x2 is read from the folder that LRP_BENCHMARKS names, and is left out without it.
"""

import math
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from statistics import median

import lrpmodels
from lrpmodels import Instance
from lrpmodels.core.result import gap_of
from lrpmodels.formulations.catalogue import NAMES, PAPERS
from lrpmodels.formulations.proof import enough_vehicles
from lrpmodels.lab.bench import Run

SIZES = (6, 8, 10, 12, 15)
SECONDS = 60


def timed_runs(store: str, instances: Sequence[Instance], method: str) -> Sequence[Run]:
    comparison = lrpmodels.bench(instances, method, time_limit=SECONDS, store=store)
    if comparison.interrupted:
        raise KeyboardInterrupt
    return comparison.runs


def _within_the_paper(instance: Instance, method: str) -> Instance:
    fields = PAPERS[method].fields
    if "depot capacity" not in fields:
        instance = replace(instance, depots=[replace(depot, capacity=None) for depot in instance.depots])
    if "vehicle cost" not in fields:
        instance = replace(instance, vehicles=[replace(vehicle, cost=0) for vehicle in instance.vehicles])
    return instance


@cache
def _optimum(instance: Instance) -> float:
    result = lrpmodels.solve(instance, "flow", time_limit=math.inf)
    assert result.status == "optimal" and result.cost is not None
    return result.cost


@cache
def _fleet(instance: Instance) -> int:
    return enough_vehicles(instance, _optimum(instance))


def strong_rows(store: str) -> Iterator[list[str]]:
    sets = [("12 × 3, seeds 0 to 9", [lrpmodels.generate(12, 3, seed) for seed in range(10)], "")]
    if "LRP_BENCHMARKS" in os.environ:
        folder = Path(os.environ["LRP_BENCHMARKS"]) / "barreto_original"
        files = folder / "customers-files/Perl83Cli12x2", folder / "depots-files/Perl83Dep12x2"
        perl = [lrpmodels.read_two_files(*files, 140, unit_costs=False)]
        sets = [("Perl83-12x2", perl, ""), ("Perl83-12x2, no warm start", perl, " --no-warm-start"), *sets]
    for title, instances, flags in sets:
        methods = (f"{name} --variant strong{flags}" for name in NAMES)
        yield [title, *(_times(timed_runs(store, instances, method)) for method in methods)]


def _times(runs: Sequence[Run]) -> str:
    if len(runs) == 1:
        return _time(runs[0])
    seconds = [run.cpu_seconds or run.seconds for run in runs]
    failed = sum(run.status != "optimal" for run in runs)
    return f"{median(seconds):.1f} ({max(seconds):.1f})" + (f", {failed} unproved" if failed else "")


def _time(run: Run) -> str:
    if run.status == "optimal":
        return f"{run.cpu_seconds:.1f}"
    gap = gap_of(run.cost, run.lower_bound)
    return run.status if gap is None else f"gap {gap:.1%}"


def variant_rows(cells: Callable[[str, str], Iterator[str]]) -> Iterator[list[str]]:
    for variant in ("strong", "textbook", "printed"):
        for name in NAMES:
            if variant in PAPERS[name].variants and (row := list(cells(name, variant))):
                yield [f"`{name}` {variant}", *row]


def size_cells(name: str, variant: str) -> Iterator[str]:
    for size in SIZES:
        instance = lrpmodels.generate(size, 3)
        if variant == "printed":
            instance = _within_the_paper(instance, name)
        fleet_size = _fleet(instance) if PAPERS[name].has_vehicle_index else None
        summary = lrpmodels.model(instance, name, variant=variant, fleet_size=fleet_size, time_limit=math.inf)
        bound = "none" if summary.lp_bound is None else f"{summary.lp_bound / _optimum(instance):.1%}"
        yield f"{summary.variables} × {summary.constraints}, {bound}"


def time_cells(store: str, name: str, variant: str) -> Iterator[str]:
    is_worth_a_try = True
    for size in () if variant == "printed" else SIZES:
        if is_worth_a_try:
            (run,) = timed_runs(store, [lrpmodels.generate(size, 3)], f"{name} --variant {variant}")
            is_worth_a_try = run.status == "optimal"
            yield _time(run)
        else:
            yield "not tried"


def print_table(header: list[str], rows: Iterator[list[str]]) -> None:
    print("| " + " | ".join(header) + " |\n|---|" + "--:|" * (len(header) - 1))
    for row in rows:
        print("| " + " | ".join(row) + " |", flush=True)
    print()


def main(store: str) -> None:
    print_table(["Instances", *(f"`{name}`" for name in NAMES)], strong_rows(store))
    for cells in (size_cells, partial(time_cells, store)):
        print_table(["Customers", *map(str, SIZES)], variant_rows(cells))


if __name__ == "__main__":
    main(*sys.argv[1:])
