"""The verb `instances`: list them, or download a public set."""

from typing import Annotated, Any

from typer import Argument

from lrpmodels import InputError, download, list_benchmarks, list_instances
from lrpmodels.cli.options import Json
from lrpmodels.cli.output import print_json, print_table, say
from lrpmodels.cli.progress import counting_bar
from lrpmodels.core.errors import suggestion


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
