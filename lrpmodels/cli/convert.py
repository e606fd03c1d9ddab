"""The verb `convert`, and the way to hand over an instance, which `generate` shares."""

from typing import Annotated

from typer import Argument, Option

from lrpmodels import InputError, Instance, write_instance
from lrpmodels.cli.options import takes_instance
from lrpmodels.cli.output import print_file, print_json, say
from lrpmodels.cli.plan import heading
from lrpmodels.instances import instance_to_dict, instance_to_text

Output = Annotated[
    str | None, Option("--output", "-o", metavar="FILE", help="Where to write. Standard output unless given.")
]
Layout = Annotated[
    str | None, Option(metavar="NAME", help="json, xlsx or prodhon. Unless given, FILE's ending chooses.")
]
Json = Annotated[bool, Option("--json", help="Print the instance as one JSON object, and nothing else.")]


@takes_instance
def convert(
    instance: Instance,
    file: Annotated[str | None, Argument(metavar="FILE", help="The same as --output.")] = None,
    output: Output = None,
    layout: Layout = None,
    as_json: Json = False,
) -> None:
    """Write an instance as JSON, as a workbook, or in Prodhon's layout."""
    if file is not None and output is not None:
        raise InputError(f"there are two files to write, {file} and {output}; give one")
    deliver(instance, output if file is None else file, layout, as_json)


def deliver(instance: Instance, output: str | None, layout: str | None, as_json: bool) -> None:
    if output is not None:
        write_instance(instance, output, layout=layout)
    elif as_json and layout not in (None, "json"):
        raise InputError(f"--json prints JSON, so --layout {layout} needs --output")
    if as_json:
        print_json(instance_to_dict(instance))
    elif output is None:
        print_file(instance_to_text(instance, "json" if layout is None else layout))
    else:
        say(f"Wrote {output} ({heading(instance)}).")
