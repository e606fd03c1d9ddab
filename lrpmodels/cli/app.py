"""The table of verbs, and the way from an error to its message and exit status."""

import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from lrpmodels import InputError, __version__
from lrpmodels.cli.audit import audit
from lrpmodels.cli.bench import bench
from lrpmodels.cli.bound import bound
from lrpmodels.cli.check import certify, check
from lrpmodels.cli.course import course
from lrpmodels.cli.endings import is_lack_of_memory
from lrpmodels.cli.grade import grade
from lrpmodels.cli.instances import convert, generate, instances
from lrpmodels.cli.model import model
from lrpmodels.cli.output import printable
from lrpmodels.cli.replicate import replicate
from lrpmodels.cli.solve import methods, solve
from lrpmodels.cli.verify import verify
from lrpmodels.cli.what_if import what_if

VERBS = (
    solve,
    check,
    bound,
    certify,
    verify,
    model,
    audit,
    bench,
    replicate,
    generate,
    convert,
    instances,
    methods,
    course,
    grade,
)
FAILED, BAD_INPUT = 1, 2

# Help in rich's boxes would double the time that it takes.
app = typer.Typer(
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
for verb in VERBS:
    app.command()(verb)
app.add_typer(what_if)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"lrpmodels {__version__}")
        raise typer.Exit


@app.callback(invoke_without_command=True)
def _before_any_verb(
    context: typer.Context,
    _: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit."),
    ] = False,
) -> None:
    """The capacitated location-routing problem: which depots to open, and which routes to drive."""
    if context.invoked_subcommand is None:
        print(context.get_help(), file=sys.stderr)
        raise typer.Exit(BAD_INPUT)


def run(arguments: Sequence[str]) -> int:
    """Run one command, and return its exit status."""
    try:
        return app(list(arguments), prog_name="lrpmodels", standalone_mode=False) or 0
    except Exception as error:
        if is_lack_of_memory(error):
            status, message = FAILED, "the memory ran out; the job needs more than this process may use"
        elif isinstance(error, InputError | typer.TyperException | OSError):
            status, message = BAD_INPUT, _message(error)
        else:
            raise
    # Only here is the error gone, and with it all that its frames held.
    print(f"error: {printable(message)}", file=sys.stderr)
    return status


def _message(error: Exception) -> str:
    if isinstance(error, typer.TyperException):
        return error.format_message()
    if isinstance(error, OSError):
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror or str(error)
    return str(error)
