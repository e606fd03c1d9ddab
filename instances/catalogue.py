"""`list_instances` and `list_benchmarks`: what there is, as rows that JSON or a data frame takes."""

from typing import Any

from lrpmodels.instances.benchmarks import Benchmark, benchmark_names, benchmark_set, folder
from lrpmodels.instances.bundled import bundled_description, bundled_names
from lrpmodels.instances.reading import read_instance


def list_instances(benchmark: str | None = None) -> list[dict[str, Any]]:
    """Return a dict for each bundled example, or for each instance of the public set `benchmark`.

    All have `name`, `customers` and `depots`. An example has a `description`. A public instance has
    `best_known` and its `source`, and a `path`, which is None until the set is downloaded.
    """
    if benchmark is None:
        return [_example(name) for name in bundled_names()]
    return [_published(entry) for entry in benchmark_set(benchmark, present_only=False)]


def list_benchmarks() -> list[dict[str, Any]]:
    """Return a dict for each public set: its `name`, and how many `instances` it has and are `present`."""
    sets = {name: benchmark_set(name, present_only=False) for name in benchmark_names()}
    return [
        {"name": name, "instances": len(entries), "present": sum(entry.is_present for entry in entries)}
        for name, entries in sets.items()
    ]


def _example(name: str) -> dict[str, Any]:
    instance = read_instance(name)
    size = {"customers": len(instance.customers), "depots": len(instance.depots)}
    return {"name": name, **size, "description": bundled_description(name)}


def _published(entry: Benchmark) -> dict[str, Any]:
    def path(file: str | None) -> str | None:
        return str(folder() / file) if file and entry.is_present else None

    facts = ("name", "customers", "depots", "best_known", "source")
    row = {fact: getattr(entry, fact) for fact in facts} | {"path": path(entry.file)}
    if entry.depot_file:
        row |= {"depots_path": path(entry.depot_file), "vehicle_capacity": entry.vehicle_capacity}
    return row
