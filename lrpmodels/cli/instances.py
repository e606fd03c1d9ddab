"""The verbs that make, write, list and fetch instances: `generate`, `convert` and `instances`."""

import inspect
from typing import Annotated, Any

from typer import Argument, Option

import lrpmodels
from lrpmodels import InputError, Instance, download, list_benchmarks, list_instances, write_instance
from lrpmodels.cli.options import Json, Seed, takes_instance
from lrpmodels.cli.output import print_file, print_json, print_table, say
from lrpmodels.cli.progress import counting_bar
from lrpmodels.core.errors import suggestion
from lrpmodels.instances import instance_to_dict, instance_to_text
from lrpmodels.instances.designs.wider import VARIANTS
from lrpmodels.output.usage import heading_of

Output = Annotated[
    str | None, Option("--output", "-o", metavar="FILE", help="Where to write. Standard output unless given.")
]
Layout = Annotated[
    str | None, Option(metavar="NAME", help="json, xlsx or prodhon. Unless given, FILE's ending chooses.")
]
InstanceJson = Annotated[
    bool, Option("--json", help="Print the instance as one JSON object, and nothing else.")
]

_USUAL = {name: entry.default for name, entry in inspect.signature(lrpmodels.generate).parameters.items()}


@takes_instance
def convert(
    instance: Instance,
    file: Annotated[str | None, Argument(metavar="FILE", help="The same as --output.")] = None,
    output: Output = None,
    layout: Layout = None,
    as_json: InstanceJson = False,
) -> None:
    """Write an instance as JSON, as a workbook, or in Prodhon's layout."""
    if file is not None and output is not None:
        raise InputError(f"there are two files to write, {file} and {output}; give one")
    _deliver(instance, output if file is None else file, layout, as_json)


def _deliver(instance: Instance, output: str | None, layout: str | None, as_json: bool) -> None:
    if output is not None:
        write_instance(instance, output, layout=layout)
    elif as_json and layout not in (None, "json"):
        raise InputError(f"--json prints JSON, so --layout {layout} needs --output")
    if as_json:
        print_json(instance_to_dict(instance))
    elif output is None:
        print_file(instance_to_text(instance, "json" if layout is None else layout))
    else:
        say(f"Wrote {output} ({heading_of(instance)}).")


def generate(
    customers: Annotated[int, Option(metavar="N", help="How many customers.")] = 20,
    depots: Annotated[int, Option(metavar="N", help="How many depot sites.")] = 5,
    seed: Seed = 0,
    clusters: Annotated[int, Option(metavar="N", help="Of customers; 0 spreads them.")] = _USUAL["clusters"],
    grid: Annotated[int, Option(metavar="N", help="Coordinates run from 1 to N.")] = _USUAL["grid"],
    demand: Annotated[tuple[int, int], Option(metavar="LOW HIGH", help="Of a customer.")] = _USUAL["demand"],
    vehicle_capacity: Annotated[float, Option(metavar="Q", help="inf is none.")] = _USUAL["vehicle_capacity"],
    vehicle_cost: Annotated[float, Option(metavar="COST", help="Of a route.")] = _USUAL["vehicle_cost"],
    opening_cost: Annotated[tuple[int, int], Option(metavar="LOW HIGH")] = _USUAL["opening_cost"],
    tightness: Annotated[
        float,
        Option(metavar="SHARE", help="Demand as a share of all depot capacity; 0 is no depot capacity."),
    ] = _USUAL["tightness"],
    scale: Annotated[float, Option(metavar="FACTOR", help="Multiplies each distance.")] = _USUAL["scale"],
    rounding: Annotated[str, Option(metavar="NAME", help="none, ceil, floor or nearest.")] = _USUAL[
        "rounding"
    ],
    name: Annotated[str | None, Option(metavar="TEXT", help="The instance's name.")] = None,
    features: Annotated[
        list[str] | None,
        Option(metavar="NAMES", help=f"Further rules, with commas: {', '.join(VARIANTS)}, or all."),
    ] = None,
    output: Output = None,
    layout: Layout = None,
    as_json: InstanceJson = False,
) -> None:
    """Make a random instance from a seed."""
    design = {flag: value for flag, value in locals().items() if flag in _USUAL}
    _deliver(lrpmodels.generate(**design), output, layout, as_json)


def instances(
    action: Annotated[str, Argument(metavar="ACTION", help="list or download.")] = "list",
    name: Annotated[str | None, Argument(metavar="SET", help="A public set, such as prins.")] = None,
    as_json: Json = False,
) -> None:
    """List examples and public benchmark sets, or download a set."""
    if action == "download":
        _download(name, as_json)
    elif action != "list" and name is not None:
        raise InputError(f"there is no action {action!r}; {suggestion(action, ['list', 'download'])}")
    elif action == "list" and name is None:
        _list_all(as_json)
    else:
        _list_set(action if name is None else name, as_json)


def _list_all(as_json: bool) -> None:
    examples, sets = list_instances(), list_benchmarks()
    if as_json:
        print_json({"instances": examples, "sets": sets})
        return
    _print_rows(examples, name="Example", customers="Customers", depots="Depots", description="What it is")
    say()
    _print_rows(sets, name="Public set", instances="Instances", present="On this machine")
    say("\n`lrpmodels instances list SET` lists a set, and `lrpmodels instances download SET` fetches it.")


def _list_set(name: str, as_json: bool) -> None:
    rows = list_instances(name)
    if as_json:
        print_json({"set": name, "instances": rows})
        return
    _print_rows(
        rows, name="Instance", customers="Customers", depots="Depots", best_known="Best known", path="File"
    )
    if any("variant" in row for row in rows):
        say(f"\nThese are drawn from the files shown. `lrpmodels bench --set {name}` runs them.")
    for scale in {row["cost_scale"] for row in rows if "cost_scale" in row}:
        scaled = ", ".join(row["name"] for row in rows if row.get("cost_scale") == scale)
        say(f"\nThe files of {scaled} have {scale:g} times the published costs.")
    if not all(row["path"] for row in rows):
        say(f"\n`lrpmodels instances download {name}` fetches the missing files.")


def _download(name: str | None, as_json: bool) -> None:
    if name is None:
        raise InputError(f"download needs a SET: {', '.join(row['name'] for row in list_benchmarks())}")
    with counting_bar(name) as on_file:
        folder = download(name, on_file=on_file)
    if as_json:
        print_json({"set": name, "folder": str(folder), "instances": list_instances(name)})
    else:
        say(f"The set {name} is in {folder}")


def _print_rows(rows: list[dict[str, Any]], **headers: str) -> None:
    print_table(list(headers.values()), [[row[key] for key in headers] for row in rows])
