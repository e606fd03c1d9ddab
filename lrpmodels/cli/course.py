"""The verb `course`."""

from typing import Annotated

from typer import Argument, Option

import lrpmodels
from lrpmodels.cli import options
from lrpmodels.cli.output import print_json, printable, say
from lrpmodels.core.notices import notice


def course(
    folder: Annotated[str, Argument(metavar="FOLDER", help="Where the notebooks go. It is made if need be.")],
    solutions: Annotated[bool, Option("--solutions", help="Write the lecturer's copy.")] = False,
    student: Annotated[
        str | None, Option(metavar="NAME", help="Give this student an instance of their own.")
    ] = None,
    students: Annotated[
        str | None,
        Option(
            metavar="FILE", help="One name a line, or a table from Moodle or Canvas. Each gets a subfolder."
        ),
    ] = None,
    private: Annotated[
        str | None, Option(metavar="FILE.py", help="Your secret, and exercises of your own. The file is run.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Write the lessons as Jupyter notebooks.

    A file that is there already is never replaced. `lrpmodels grade` grades what the students hand in.
    """
    notebooks = lrpmodels.course(
        folder, solutions=solutions, student=student, students=students, private=private
    )
    for path, outcome in notebooks.items():
        if outcome == "kept":
            notice(
                printable(f"{path} differs from the lesson and is left alone; move it away to get a new one")
            )
        if not as_json:
            say(f"{outcome:<11}{path}")
    if as_json:
        listed = [{"file": str(path), "status": outcome} for path, outcome in notebooks.items()]
        print_json({"format": "lrpmodels-course/1", "solutions": solutions, "notebooks": listed})
