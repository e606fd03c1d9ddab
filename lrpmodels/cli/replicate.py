"""The verb `replicate`."""

from typing import Annotated

from typer import Argument, Option

import lrpmodels
from lrpmodels.cli.options import Json
from lrpmodels.cli.output import print_answer, print_file
from lrpmodels.cli.progress import counting_bar
from lrpmodels.core.errors import InputError
from lrpmodels.lab.replication.papers import PAPERS


def replicate(
    paper: Annotated[str, Argument(metavar="PAPER", help=f"One of {', '.join(PAPERS)}.")],
    quick: Annotated[bool, Option("--quick", help="Run a small sample.")] = False,
    store: Annotated[
        str | None, Option(metavar="FOLDER", help="Keep the runs here, and not in the user's cache.")
    ] = None,
    fresh: Annotated[bool, Option("--fresh", help="Make every run again, even if it is stored.")] = False,
    plot: Annotated[
        str | None, Option(metavar="FILE", help="For nagy-salhi: draw estimated against true route length.")
    ] = None,
    markdown: Annotated[bool, Option("--markdown", help="Print the tables as Markdown.")] = False,
    as_json: Json = False,
) -> None:
    """Rerun a paper's experiment, and print its figures beside ours. A rerun resumes."""
    if markdown and as_json:
        raise InputError("--markdown and --json cannot go together")
    with counting_bar(paper) as on_run:
        replication = lrpmodels.replicate(
            paper, quick=quick, store=store, fresh=fresh, plot=plot, on_run=on_run
        )
    if markdown:
        print_file(replication.to_markdown() + "\n")
    else:
        print_answer(replication, as_json)
