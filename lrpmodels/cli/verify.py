"""The verb `verify`."""

from typing import Annotated

from typer import Argument, Exit

import lrpmodels
from lrpmodels.cli import options
from lrpmodels.cli.output import print_verdict, printable
from lrpmodels.core.notices import notice


@options.takes_instance
def verify(
    instance: lrpmodels.Instance,
    proof: Annotated[str | None, Argument(metavar="PROOF", help="A file that --proof wrote.")] = None,
    as_json: options.Json = False,
) -> None:
    """Work out the bound that a proof gives. It prints JSON in any case."""
    if proof is None:
        raise lrpmodels.InputError("PROOF is missing: give the file that solve or bound wrote with --proof")
    found = lrpmodels.verify(instance, proof)
    print_verdict(instance, found.to_dict())
    if found.reason:
        notice(printable(f"{proof} is refused: {found.reason}"))
    raise Exit(1 if found.reason else 0)
