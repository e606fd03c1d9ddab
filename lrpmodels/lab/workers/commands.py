"""Inside a worker: run a program on an instance, without a shell, and read what it prints."""

import json
import subprocess
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from lrpmodels.core.errors import InputError
from lrpmodels.core.instance import Instance
from lrpmodels.core.solution import Solution
from lrpmodels.instances import instance_to_text
from lrpmodels.lab.workers.answers import Unreadable, printed_claim, read, spelled_out
from lrpmodels.lab.workers.worker import ending, kill_tree, scratch
from lrpmodels.validation.audit.claims import Claim

MOST_OUTPUT = 1 << 26  # bytes


def command_claim(
    words: Sequence[str], layout: str, instance: Instance, values: Mapping[str, object]
) -> Claim:
    """Each `{name}` in the words stands for one of the `values`, and `{instance}` for the instance's file."""
    path = scratch() / ("instance.json" if layout == "json" else "instance.dat")
    text = json.dumps(spelled_out(instance)) if layout == "json" else instance_to_text(instance, layout)
    path.write_text(text, encoding="utf-8")
    for name, value in {**values, "instance": path}.items():
        words = [word.replace(f"{{{name}}}", str(value)) for word in words]
    claim = _answer(words, scratch() / "output", scratch() / "errors")
    if layout == "json" or claim.solution is None:
        return claim
    return replace(claim, solution=_with_own_ids(claim.solution, instance))


def _answer(words: Sequence[str], printed: Path, errors: Path) -> Claim:
    # Files, as a pipe stays open while any child of the program lives.
    with printed.open("wb") as output, errors.open("wb") as error_output:
        process = subprocess.Popen(words, stdout=output, stderr=error_output)
    while process.returncode is None:
        with suppress(subprocess.TimeoutExpired):
            process.wait(0.02)
        if printed.stat().st_size + errors.stat().st_size > MOST_OUTPUT:
            kill_tree(process)
            process.wait()
            raise Unreadable(f"it printed more than {MOST_OUTPUT >> 20} MB")
    text = printed.read_text(encoding="utf-8", errors="replace")
    if process.returncode == 0:
        return read(printed_claim, text)
    # `lrpmodels solve` itself has status 1 when it finds nothing.
    with suppress(InputError):
        if process.returncode == 1 and (claim := printed_claim(text)).solution is None:
            return claim
    return Claim(failure="crashed", message=ending(process.returncode, errors.read_bytes()))


def _with_own_ids(plan: Solution, instance: Instance) -> Solution:
    """Prodhon's layout has no ids, so the program says D1, C1 and V1 for the first of each."""
    parts: Sequence[Sequence[Any]] = (instance.depots, instance.customers, instance.vehicles)
    depots, customers, vehicles = (
        {f"{letter}{number}": record.id for number, record in enumerate(records, 1)}
        for letter, records in zip("DCV", parts, strict=True)
    )
    return Solution(
        [
            replace(
                route,
                depot=depots.get(route.depot, route.depot),
                customers=[customers.get(stop, stop) for stop in route.customers],
                vehicle=route.vehicle and vehicles.get(route.vehicle, route.vehicle),
            )
            for route in plan.routes
        ]
    )
