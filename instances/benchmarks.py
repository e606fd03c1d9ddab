"""The public benchmark sets, whose files are not ours to ship: best-known values, download and listing."""

import csv
import hashlib
import logging
import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from lrpmodels.core.errors import InputError, suggestion
from lrpmodels.core.instance import Instance
from lrpmodels.core.notices import notice
from lrpmodels.instances.designs.wider import vary
from lrpmodels.instances.files import ensure_writable
from lrpmodels.instances.readers import EXAMPLES, read_instance, read_two_files
from lrpmodels.instances.tables.sheets import listed

FOLDER_VARIABLE = "LRP_BENCHMARKS"
_HOST = "https://raw.githubusercontent.com"
_MIRROR_VARIABLE = "LRP_BENCHMARKS_URL"
_TIMEOUT = 30  # seconds of silence from the server
_WRONG_HASH = "hash of downloaded file"  # in pooch's message


class Origin(NamedTuple):
    """Where on GitHub a file is published."""

    repository: str
    commit: str
    path: str
    sha256: str


@dataclass(frozen=True, kw_only=True)
class Benchmark:
    """One published instance and what is known of it. `load` reads it.

    - `set`, `name`: such as "prins" and "20-5-1".
    - `file`: its path within the folder of benchmarks.
    - `customers`, `depots`: how many it has.
    - `best_known`: the lowest published cost, if there is one. Real values are rounded.
    - `basis`: "routes" where a published solution was costed to that value, "table" where it is only
      reported, and "proof" where the method `exact` proved it optimal.
    - `source`: where that value comes from.
    - `depot_file`, `vehicle_capacity`: for an instance that is published in two files.
    - `cost_scale`: how many times the published costs the file's are. `load` divides by it.
    - `variant`: the rule that `load` adds to the file's instance, by `designs.wider.vary`.
    """

    set: str
    name: str
    file: str
    customers: int
    depots: int
    best_known: float | None
    basis: str | None
    source: str | None
    depot_file: str | None
    vehicle_capacity: float | None
    cost_scale: float = 1.0
    variant: str | None = None

    @property
    def files(self) -> tuple[str, ...]:
        """The one or two files that hold the instance."""
        return (self.file, self.depot_file) if self.depot_file else (self.file,)

    @property
    def is_present(self) -> bool:
        """Whether its files are in the folder of benchmarks. `download` fetches them."""
        return all((folder() / file).is_file() for file in self.files)

    def load(self, vehicle_capacity: float | None = None) -> Instance:
        """Read it as published, or with another `vehicle_capacity`, to which `best_known` does not apply."""
        if not self.is_present:
            raise _absence(f"{self.name} of the set {self.set}", self.set)
        capacity = self.vehicle_capacity if vehicle_capacity is None else vehicle_capacity
        if self.depot_file is None:
            instance = read_instance(folder() / self.file)
        elif capacity is None:
            raise InputError(f"no vehicle capacity is published for {self.name}, so one must be given")
        else:
            instance = read_two_files(
                folder() / self.file, folder() / self.depot_file, capacity, unit_costs=False
            )
        for file in self.files:
            if hashlib.sha256((folder() / file).read_bytes()).hexdigest() != origins()[file].sha256:
                notice(
                    f"{folder() / file} differs from the published file, so published values may not apply"
                )
        if self.variant:
            instance = vary(instance, self.variant)
        if capacity is not None:
            instance = replace(
                instance, vehicles=[replace(each, capacity=capacity) for each in instance.vehicles]
            )
        if self.cost_scale != 1:
            instance = _with_route_costs_divided(instance, self.cost_scale)
        return replace(instance, name=self.name)


def _with_route_costs_divided(instance: Instance, divisor: float) -> Instance:
    vehicles = [
        replace(
            vehicle,
            cost=vehicle.cost / divisor,
            cost_per_distance=vehicle.cost_per_distance and vehicle.cost_per_distance / divisor,
        )
        for vehicle in instance.vehicles
    ]
    return replace(instance, vehicles=vehicles, cost_per_distance=instance.cost_per_distance / divisor)


def benchmark_names() -> list[str]:
    """The names of the public sets, which `benchmark_set` and `download` take."""
    return list(dict.fromkeys(entry.set for entry in _catalogue()))


def benchmark_set(name: str, present_only: bool = True) -> list[Benchmark]:
    """The instances of the set `name`, smallest first.

    Only those whose files are here are listed, and it is an `InputError` if there is none. With
    `present_only=False`, all are listed.
    """
    entries = [entry for entry in _catalogue() if entry.set == name]
    if not entries:
        raise InputError(f"there is no benchmark set {name!r}; {suggestion(name, benchmark_names())}")
    if not present_only:
        return entries
    present = [entry for entry in entries if entry.is_present]
    if not present:
        raise _absence(f"the set {name}", name)
    if len(present) < len(entries):
        missing = listed((entry.name for entry in entries if not entry.is_present), 3)
        there = f"{folder()} has {len(present)} of the {len(entries)} instances of the set {name}"
        notice(f"{there}, and lacks {missing}; {_remedy(name, 'them')}")
    return present


def benchmark(set_name: str, name: str) -> Benchmark:
    """One instance of a set, such as `benchmark("prins", "20-5-1")`."""
    entries = {entry.name: entry for entry in benchmark_set(set_name, present_only=False)}
    if name not in entries:
        raise InputError(f"the set {set_name} has no instance {name!r}; {suggestion(name, entries)}")
    return entries[name]


def folder() -> Path:
    """The folder that `LRP_BENCHMARKS` names, or else the user's cache."""
    if named := os.environ.get(FOLDER_VARIABLE):
        return Path(named).expanduser()
    import pooch

    return Path(pooch.os_cache("lrpmodels")) / "benchmarks"


@cache
def origins() -> dict[str, Origin]:
    return {row.pop("file"): Origin(**row) for row in _table("origins.csv")}


def _absence(what: str, set_name: str) -> InputError:
    return InputError(f"{what} is not in {folder()}; {_remedy(set_name, 'it')}")


def _remedy(set_name: str, pronoun: str) -> str:
    remedy = f"run `lrpmodels instances download {set_name}`"
    if os.environ.get(FOLDER_VARIABLE):
        return f"copy {pronoun} there, or unset {FOLDER_VARIABLE} and {remedy}"
    return remedy


@cache
def _catalogue() -> list[Benchmark]:
    return [
        Benchmark(
            set=row["set"],
            name=row["name"],
            file=row["file"],
            customers=int(row["customers"]),
            depots=int(row["depots"]),
            best_known=float(row["best_known"]) if row["best_known"] else None,
            basis=row["basis"] or None,
            source=row["source"] or None,
            depot_file=row["depot_file"] or None,
            vehicle_capacity=float(row["vehicle_capacity"]) if row["vehicle_capacity"] else None,
            cost_scale=float(row["cost_scale"] or 1),
            variant=row["variant"] or None,
        )
        for row in _table("benchmarks.csv")
    ]


def _table(name: str) -> list[dict[str, str]]:
    with (Path(__file__).with_name("data") / name).open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))


def download(name: str, *, on_file: Callable[[int, int], None] | None = None) -> Path:
    """Fetch the files of a set that are missing or damaged, and return the set's folder.

    `on_file(done, total)` hears of the progress. While `LRP_BENCHMARKS` names a folder, that is used as it
    is, and nothing is fetched.
    """
    entries = benchmark_set(name, present_only=False)
    # A set of variants has no files of its own.
    place = folder() / Path(entries[0].file).parts[0]
    if os.environ.get(FOLDER_VARIABLE):
        benchmark_set(name)
        notice(f"{FOLDER_VARIABLE} is set, so its folder is used and nothing is downloaded")
        return place
    files = list(dict.fromkeys(file for entry in entries for file in entry.files))
    faults: list[InputError] = []
    for done, file in enumerate(files, 1):
        try:
            _fetch(origins()[file], folder() / file)
        except _FileFault as fault:
            faults.append(fault)
        if on_file:
            on_file(done, len(files))
    if faults:
        raise InputError(f"{len(faults)} of the {len(files)} files could not be fetched: {faults[0]}")
    return place


class _FileFault(InputError):
    """The server lacks one file or has it wrong, and may well have the others."""


def _fetch(origin: Origin, target: Path) -> None:
    import pooch

    host = (os.environ.get(_MIRROR_VARIABLE) or _HOST).rstrip("/")
    url = f"{host}/{origin.repository}/{origin.commit}/{origin.path}"
    logger = pooch.get_logger()
    level = logger.level
    logger.setLevel(logging.WARNING)
    try:
        if target.is_file() and pooch.file_hash(str(target)) == origin.sha256:
            return
        target.parent.mkdir(parents=True, exist_ok=True)
        ensure_writable(target)  # pooch's `tempfile` would spin on Windows
        downloader = pooch.HTTPDownloader(timeout=_TIMEOUT)
        pooch.retrieve(url, f"sha256:{origin.sha256}", target.name, target.parent, downloader=downloader)
    except (OSError, ValueError) as error:
        remedy = f"try again, or name a folder that has the files in {FOLDER_VARIABLE}"
        status = getattr(getattr(error, "response", None), "status_code", None)
        kind = _FileFault if status == 404 or _WRONG_HASH in str(error) else InputError
        raise kind(f"cannot download {url}: {_cause(error)}; {remedy}") from None
    finally:
        logger.setLevel(level)


def _cause(error: Exception) -> str:
    if (response := getattr(error, "response", None)) is not None:
        return f"the server answers {response.status_code} {response.reason}"
    if "timed out" in str(error):
        return f"the server was silent for {_TIMEOUT} seconds"
    if getattr(error, "request", None) is not None:
        return "the server cannot be reached"
    if _WRONG_HASH in str(error):
        return "the file's checksum is wrong, so it was discarded"
    return str(error)


def list_instances(benchmark: str | None = None) -> list[dict[str, Any]]:
    """Return a dict for each bundled example, or for each instance of the public set `benchmark`.

    All have `name`, `customers` and `depots`. An example has a `description`. A public instance has
    `best_known` and its `source`, and a `path`, which is None until the set is downloaded. Where
    `best_known` is not for that file as it stands, there is a `cost_scale` or a `variant`, as in `Benchmark`.
    """
    if benchmark is None:
        return [_example(name) for name in EXAMPLES]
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
    return {"name": name, **size, "description": EXAMPLES[name]}


def _published(entry: Benchmark) -> dict[str, Any]:
    def path(file: str | None) -> str | None:
        return str(folder() / file) if file and entry.is_present else None

    facts = ("name", "customers", "depots", "best_known", "source")
    row = {fact: getattr(entry, fact) for fact in facts} | {"path": path(entry.file)}
    if entry.depot_file:
        row |= {"depots_path": path(entry.depot_file), "vehicle_capacity": entry.vehicle_capacity}
    if entry.cost_scale != 1:
        row["cost_scale"] = entry.cost_scale
    if entry.variant:
        row["variant"] = entry.variant
    return row
