"""Make the tables of docs/formulations.md:  python docs/experiments/formulation_tables.py RUNS.jsonl

Each run is stored as it ends, and a second call goes on from there. Times are processor time, on a Unix.
Perl83-12x2 is read from the folder that LRP_BENCHMARKS names, and is left out without it.
"""

import json
import os
import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path
from statistics import median
from typing import Any

import lrpmodels
from lrpmodels import Instance
from lrpmodels.formulations.catalogue import NAMES, module_of
from lrpmodels.formulations.fleet import enough_vehicles

SIZES = (6, 8, 10, 12, 15)
SECONDS = 60
# The wall clock must not be what ends a run, even on a busy core.
WALL_SECONDS = 30 * SECONDS
Record = dict[str, Any]


class Runs:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._known = dict(map(json.loads, path.read_text().splitlines())) if path.exists() else {}

    def solved(self, instance: Instance, method: str, variant: str = "strong", warm: bool = True) -> Record:
        return self._stored(_solve, instance, method, variant, warm)

    def described(self, instance: Instance, method: str, variant: str) -> Record:
        return self._stored(_describe, instance, method, variant)

    def _stored(self, work: Callable[..., Record], instance: Instance, *arguments: Any) -> Record:
        key = " ".join(map(str, (work.__name__, instance.name, *arguments)))
        if key not in self._known:
            self._known[key] = work(instance, *arguments)
            with self._path.open("a") as file:
                print(json.dumps([key, self._known[key]]), file=file)
        return self._known[key]


def _solve(instance: Instance, method: str, variant: str, warm: bool) -> Record:
    """When its processor time is up, the run gets a Ctrl-C."""
    started = time.process_time()

    def look_at_the_clock(*_: object) -> None:
        if time.process_time() - started > SECONDS:
            signal.setitimer(signal.ITIMER_PROF, 0)
            signal.raise_signal(signal.SIGINT)

    signal.signal(signal.SIGPROF, look_at_the_clock)
    signal.setitimer(signal.ITIMER_PROF, 0.2, 0.2)
    result = lrpmodels.solve(instance, method, variant=variant, warm_start=warm, time_limit=WALL_SECONDS)
    seconds = time.process_time() - started
    signal.setitimer(signal.ITIMER_PROF, 0)
    proved = result.status == "optimal" and seconds <= SECONDS
    return {"proved": proved, "cost": result.cost, "gap": result.gap, "seconds": seconds}


def _describe(instance: Instance, method: str, variant: str) -> Record:
    if variant == "printed":
        instance = _within_the_paper(instance, method)
    optimum = _optimum(instance)
    vehicles = None if method == "flow" else _fleet(instance)
    summary = lrpmodels.model(instance, method, variant=variant, fleet_size=vehicles, time_limit=WALL_SECONDS)
    share = None if summary.lp_bound is None else summary.lp_bound / optimum
    return {"variables": summary.variables, "rows": summary.constraints, "vehicles": vehicles, "lp": share}


def _within_the_paper(instance: Instance, method: str) -> Instance:
    fields = module_of(method).PAPER.fields
    if "depot capacity" not in fields:
        instance = replace(instance, depots=[replace(depot, capacity=None) for depot in instance.depots])
    if "vehicle cost" not in fields:
        instance = replace(instance, vehicles=[replace(vehicle, cost=0) for vehicle in instance.vehicles])
    return instance


@cache
def _optimum(instance: Instance) -> float:
    result = lrpmodels.solve(instance, "flow", time_limit=WALL_SECONDS)
    assert result.status == "optimal" and result.cost is not None
    return result.cost


@cache
def _fleet(instance: Instance) -> int:
    return enough_vehicles(instance, _optimum(instance))


def strong_rows(runs: Runs) -> Iterator[list[str]]:
    twelve = [lrpmodels.generate(12, 3, seed) for seed in range(10)]
    sets = [("12 × 3, seeds 0 to 9", twelve, True)]
    with suppress(KeyError):
        folder = Path(os.environ["LRP_BENCHMARKS"]) / "barreto_original"
        files = folder / "customers-files/Perl83Cli12x2", folder / "depots-files/Perl83Dep12x2"
        perl = [lrpmodels.read_two_files(*files, 140, unit_costs=False)]
        sets = [("Perl83-12x2", perl, True), ("Perl83-12x2, no warm start", perl, False), *sets]
    for title, instances, warm in sets:
        yield [title, *(_times([runs.solved(one, name, warm=warm) for one in instances]) for name in NAMES)]


def _times(records: list[Record]) -> str:
    if len(records) == 1:
        return _time(records[0])
    seconds = [record["seconds"] for record in records]
    failed = sum(not record["proved"] for record in records)
    return f"{median(seconds):.1f} ({max(seconds):.1f})" + (f", {failed} unproved" if failed else "")


def _time(record: Record) -> str:
    return f"{record['seconds']:.1f}" if record["proved"] else f"gap {record['gap']:.1%}"


def variant_rows(runs: Runs, cells: Callable[[Runs, str, str], Iterator[str]]) -> Iterator[list[str]]:
    for variant in ("strong", "textbook", "printed"):
        for name in NAMES:
            if (name, variant) != ("flow", "printed") and (row := list(cells(runs, name, variant))):
                yield [f"`{name}` {variant}", *row]


def size_cells(runs: Runs, name: str, variant: str) -> Iterator[str]:
    for size in SIZES:
        record = runs.described(lrpmodels.generate(size, 3), name, variant)
        bound = "none" if record["lp"] is None else f"{record['lp']:.1%}"
        yield f"{record['variables']} × {record['rows']}, {bound}"


def time_cells(runs: Runs, name: str, variant: str) -> Iterator[str]:
    proved = True
    for size in () if variant == "printed" else SIZES:
        record = runs.solved(lrpmodels.generate(size, 3), name, variant) if proved else None
        proved = record is not None and record["proved"]
        yield "not tried" if record is None else _time(record)


def print_table(header: list[str], rows: Iterator[list[str]]) -> None:
    print("| " + " | ".join(header) + " |\n|---|" + "--:|" * (len(header) - 1))
    for row in rows:
        print("| " + " | ".join(row) + " |", flush=True)
    print()


def main(path: str) -> None:
    # Imports and compilation stay off the clock.
    lrpmodels.solve(lrpmodels.generate(3, 2), "prins")
    runs = Runs(Path(path))
    print_table(["Instances", *(f"`{name}`" for name in NAMES)], strong_rows(runs))
    for cells in (size_cells, time_cells):
        print_table(["Customers", *map(str, SIZES)], variant_rows(runs, cells))


if __name__ == "__main__":
    main(*sys.argv[1:])
