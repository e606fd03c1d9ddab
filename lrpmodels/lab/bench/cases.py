"""The instances of a benchmark. A published one is known by its content, whatever its file is called."""

import hashlib
import json
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from random import Random

from lrpmodels.core.instance import Instance, has_extra
from lrpmodels.core.notices import notice
from lrpmodels.core.rules import Rules
from lrpmodels.instances import Benchmark, benchmark, benchmark_names, benchmark_set, instance_to_dict
from lrpmodels.instances.arguments import GivenInstance, instance_of
from lrpmodels.instances.benchmarks import folder, origins
from lrpmodels.instances.tables.sheets import listed

DRAW_SEED = 0


@dataclass(frozen=True)
class Case:
    """`name` is unique within a benchmark. `is_drawn` says that the rules' `draw` has changed it."""

    name: str
    instance: Instance
    checksum: str
    best_known: float | None = None
    set: str | None = None
    is_drawn: bool = False


def checksum_of(instance: Instance) -> str:
    """The SHA-256 of all but its name, and so the same in every layout."""
    content = {**instance_to_dict(instance), "name": ""}
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def cases_of(
    instances: Iterable[GivenInstance], sets: Iterable[str], rules: Rules | None = None
) -> list[Case]:
    """Each of `sets` is `SET`, or `SET:NAME,NAME`."""
    found = [_published(entry) for name in sets for entry in _entries(name)]
    found += [_recognised(given) for given in _files(instances)]
    if rules:
        found = [_under_rules(case, rules) for case in found]
    if drawn := [case.name for case in found if case.is_drawn]:
        notice(f"there is no `extra` in {listed(drawn, 3)}, so the rules draw it, with the seed {DRAW_SEED}")
    cases: dict[str, Case] = {}
    for case in found:
        if twin := cases.get(case.checksum):
            notice(f"{case.name} is the same instance as {twin.name}, so it is run once")
        cases.setdefault(case.checksum, case)
    return named_apart(cases.values())


def named_apart(cases: Iterable[Case]) -> list[Case]:
    named: dict[str, Case] = {}
    for case in cases:
        name = f"{case.name} ({case.checksum[:8]})" if case.name in named else case.name
        named[name] = replace(case, name=name)
    return list(named.values())


def _under_rules(case: Case, rules: Rules) -> Case:
    """A published value is for the problem without rules. Only an instance with no `extra` is drawn."""
    case, instance = replace(case, best_known=None), case.instance
    if has_extra(instance):
        return case
    drawn, again = (rules.draw(instance, Random(DRAW_SEED)) for _ in range(2))
    if drawn != again:
        raise rules.fault("draw", "draw made two instances of one seed; it must use only the `random` given")
    checksum = checksum_of(drawn)
    return replace(case, instance=drawn, checksum=checksum, is_drawn=checksum != case.checksum)


def _entries(given: str) -> list[Benchmark]:
    set_name, _, names = str(given).partition(":")
    if names:
        return [benchmark(set_name, name.strip()) for name in names.split(",")]
    entries = benchmark_set(set_name)
    if lacking := [entry.name for entry in entries if not _is_complete(entry)]:
        notice(f"left out, as no vehicle capacity is published: {', '.join(lacking)}")
    return list(filter(_is_complete, entries))


def _is_complete(entry: Benchmark) -> bool:
    return entry.depot_file is None or entry.vehicle_capacity is not None


def _files(instances: Iterable[GivenInstance]) -> Iterator[GivenInstance]:
    for given in instances:
        if isinstance(given, str | PathLike) and str(given) and Path(given).is_dir():
            yield from sorted(filter(Path.is_file, Path(given).glob("[!.]*"))) or [Path(given)]
        else:
            yield given


def _is_as_published(entry: Benchmark) -> bool:
    return all(_file_checksum(folder() / file) == origins()[file].sha256 for file in entry.files)


def _published(entry: Benchmark) -> Case:
    instance = entry.load()
    best_known = entry.best_known if _is_as_published(entry) else None
    return Case(entry.name, instance, checksum_of(instance), best_known, entry.set)


def _recognised(given: GivenInstance) -> Case:
    instance = instance_of(given)
    case = Case(instance.name or "unnamed", instance, checksum_of(instance))
    of_file = None if isinstance(given, Instance) else _file_checksum(Path(given))
    for set_name in benchmark_names():
        for entry in benchmark_set(set_name, present_only=False):
            if (entry.customers, entry.depots) != (len(instance.customers), len(instance.depots)):
                continue
            if of_file == origins()[entry.file].sha256 and not entry.variant:
                best_known = entry.best_known and entry.best_known * entry.cost_scale
                return Case(entry.name, instance, case.checksum, best_known, entry.set)
            if _has_content(entry, case.checksum):
                return Case(entry.name, instance, case.checksum, entry.best_known, entry.set)
    return case


def _has_content(entry: Benchmark, checksum: str) -> bool:
    return _is_complete(entry) and _is_as_published(entry) and checksum_of(entry.load()) == checksum


def _file_checksum(path: Path) -> str | None:
    with suppress(OSError):
        if path.is_file():
            return hashlib.sha256(path.read_bytes()).hexdigest()
    return None
