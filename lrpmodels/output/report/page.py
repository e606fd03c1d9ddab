"""Fills the template. Jinja escapes every value, and the page's policy lets only its own script run."""

import base64
import hashlib
import re
from os import PathLike
from pathlib import Path

from lrpmodels.core.errors import InputError
from lrpmodels.core.result import Result
from lrpmodels.core.solution import Solution
from lrpmodels.core.version import __version__
from lrpmodels.core.wording import counted, grouped, label
from lrpmodels.instances import write_atomically
from lrpmodels.instances.arguments import GivenInstance, GivenSolution, instance_of, solution_of
from lrpmodels.instances.files import ensure_writable
from lrpmodels.output.report import convergence, sentences
from lrpmodels.output.report.map import drawing_of
from lrpmodels.output.report.usage import cost_terms, depot_uses, route_uses, vehicle_uses
from lrpmodels.validation.checker import check

_OPEN_STREET_MAP = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
_TILE_ADDRESS = re.compile(r"(https?://([\w.-]+)(?::\d+)?)/(?=.*\{z})(?=.*\{x})(?=.*\{y})\S+", re.ASCII)


def report(
    instance: GivenInstance,
    solution: GivenSolution,
    path: str | PathLike[str] | None = None,
    *,
    tiles: str | None = None,
) -> str:
    """Return a report on a plan as the text of one HTML file, with a map, costs, depots and routes.

    - `instance`: an `Instance`, the path of a file, or the name of a bundled example.
    - `solution`: a plan in any form that `check` takes. Of a `Result`, it also tells what was proved.
    - `path`: if given, the report is saved there. It ends in .html.
    - `tiles`: the address of a street map's server, with {z}, {x} and {y}; OpenStreetMap unless given.

    The page fetches nothing until its reader asks for the street map.
    """
    import jinja2

    check_report(path, tiles)
    instance = instance_of(instance)
    plan = solution_of(solution, instance)
    result = solution if isinstance(solution, Result) else None
    verdict = check(instance, plan) if result is None or result.solution else None
    drawing = drawing_of(instance, plan if verdict else Solution([]), verdict)
    server = _TILE_ADDRESS.fullmatch(tiles or _OPEN_STREET_MAP)
    script = _asset("map.js")
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {
        "grouped": grouped,
        "counted": counted,
        "label": label,
        "percent": sentences.percent,
    }
    page = environment.from_string(_asset("report.html")).render(
        instance=instance,
        result=result,
        verdict=verdict,
        headline=sentences.headline(instance, verdict),
        quality=sentences.quality(result, verdict),
        distances=sentences.distances(instance),
        unit="km" if instance.distance.metric == "haversine" and instance.distance.scale == 1 else "",
        drawing=drawing,
        costs=cost_terms(verdict) if verdict else [],
        depots=depot_uses(instance, plan, verdict) if verdict else [],
        vehicles=vehicle_uses(instance, plan, verdict) if verdict else [],
        routes=route_uses(instance, plan, verdict) if verdict else [],
        chart=convergence.chart_of(result) if result else None,
        tiles=server if drawing.world else None,
        style=_asset("report.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        version=__version__,
    )
    if path is not None:
        write_atomically(path, page)
    return page


def check_report(path: str | PathLike[str] | None, tiles: str | None) -> None:
    """Raise `InputError` if no report could be written with these."""
    if tiles is not None and not _TILE_ADDRESS.fullmatch(tiles):
        raise InputError(f"tiles must be an address such as {_OPEN_STREET_MAP}, not {tiles!r}")
    if path is not None:
        if Path(path).suffix.lower() not in (".html", ".htm"):
            raise InputError("the name of a report must end in .html", file=str(path))
        ensure_writable(path)


def _asset(name: str) -> str:
    return Path(__file__).with_name(name).read_text(encoding="utf-8")
