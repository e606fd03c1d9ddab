"""Solve 100 instances with a planted plan, and compare the costs with that plan's.

    python docs/experiments/planted.py runs.jsonl

Each run is added to the file as it ends, and the same command goes on from there.
"""

import argparse
import json
import statistics
from functools import partial
from pathlib import Path

import lrpmodels
from lrpmodels.instances.designs.planted import few_links, full_depots, full_fleet

KINDS = {
    "2 links": partial(few_links, links=2),
    "3 links": few_links,
    "3 links, 6 stops": partial(few_links, stops=6),
    "5 links": partial(few_links, links=5),
    "fleet 100%, 3 stops": full_fleet,
    "fleet 100%, 5 stops": partial(full_fleet, stops=5),
    "fleet 100%, 10 stops": partial(full_fleet, stops=10),
    "fleet 99.5%, 3 stops": partial(full_fleet, fill=0.995),
    "fleet 99.5%, 5 stops": partial(full_fleet, stops=5, fill=0.995),
    "depots 100%": full_depots,
}
SIZES = range(100, 1001, 100)


def run(kind: str, customers: int, method: str, seconds: float) -> dict:
    instance, plan = KINDS[kind](customers, seed=customers + list(KINDS).index(kind))
    result = lrpmodels.solve(instance, method, time_limit=seconds)
    if result.interrupted:
        raise KeyboardInterrupt
    return {"planted": lrpmodels.check(instance, plan).cost, "cost": result.cost, "seconds": result.seconds}


def stored_runs(store: Path) -> list[dict]:
    """A last line that was cut short is taken out of the file."""
    text = store.read_text() if store.exists() else ""
    whole = text[: text.rfind("\n") + 1]
    runs = [json.loads(line) for line in whole.splitlines()]
    if whole != text and runs:
        store.write_text(whole)
    return runs


def print_table(runs: list[dict]) -> None:
    print("| Kind | Runs | With a plan | No dearer | Median cost / planted | Highest |")
    print("|---|--:|--:|--:|--:|--:|")
    for kind in (*KINDS, "All"):
        own = [it for it in runs if kind in (it["kind"], "All")]
        ratios = [it["cost"] / it["planted"] for it in own if it["cost"] is not None]
        figures = f"{statistics.median(ratios):.3f} | {max(ratios):.3f}" if ratios else "|"
        no_dearer = sum(it <= 1 + 1e-9 for it in ratios)
        if own:
            print(f"| {kind} | {len(own)} | {len(ratios)} | {no_dearer} | {figures} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("store", type=Path)
    parser.add_argument("--method", default="auto")
    parser.add_argument("--time-limit", type=float, default=30.0)
    parser.add_argument("--sizes", type=int, nargs="+", default=SIZES)
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=KINDS, metavar="KIND")
    given = parser.parse_args()
    stored, runs = stored_runs(given.store), []
    for customers in given.sizes:
        for kind in given.kinds:
            key = {"kind": kind, "customers": customers, "method": given.method, "limit": given.time_limit}
            found = next((it for it in stored if key.items() <= it.items()), None)
            if found is None:
                found = key | run(kind, customers, given.method, given.time_limit)
                with given.store.open("a") as file:
                    print(json.dumps(found), file=file)
                print(json.dumps(found), flush=True)
            runs.append(found)
    print_table(runs)


if __name__ == "__main__":
    main()
