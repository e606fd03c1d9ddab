"""The verb `grade`."""

from typing import Annotated

from typer import Argument, Option

import lrpmodels
from lrpmodels.cli import options
from lrpmodels.cli.output import print_json, print_table
from lrpmodels.cli.progress import counting_bar
from lrpmodels.core.notices import notice
from lrpmodels.teaching.grading import DEFAULT_SECONDS


def grade(
    folder: Annotated[str, Argument(metavar="FOLDER", help="Each .ipynb and .py file below it is graded.")],
    output: Annotated[
        str, Option("--output", "-o", metavar="FILE.csv", help="One row a submission.")
    ] = "grades.csv",
    students: Annotated[
        str | None,
        Option(
            metavar="FILE",
            help="As for `course`. A submission is that of the student whom its path names.",
        ),
    ] = None,
    private: Annotated[
        str | None, Option(metavar="FILE.py", help="Your secret, points and exercises, as for `course`.")
    ] = None,
    gradebook: Annotated[
        str | None, Option(metavar="FILE.csv", help="The points, one row a student, for Moodle or Canvas.")
    ] = None,
    feedback: Annotated[str | None, Option(metavar="FOLDER", help="A web page for each student.")] = None,
    time_limit: Annotated[
        float, Option(metavar="SECONDS", help="For one submission and its checks.")
    ] = DEFAULT_SECONDS,
    as_json: options.Json = False,
) -> None:
    """Grade answers to the course. This runs the students' code, and is no sandbox.

    Each submission has a process of its own and a time limit, but can do whatever you can do on this machine.
    """
    with counting_bar("grade") as on_progress:
        grades = lrpmodels.grade(
            folder,
            output,
            students=students,
            time_limit=time_limit,
            on_progress=on_progress,
            private=private,
            gradebook=gradebook,
            feedback=feedback,
        )
    if as_json:
        print_json({"format": "lrpmodels-grades/1", "grades": [one.to_dict() for one in grades]})
    else:
        rows = [
            (one.student, one.file, one.status, one.passed, len(one.marks), f"{sum(one.points.values()):g}")
            for one in grades
        ]
        print_table(["student", "file", "status", "passed", "exercises", "points"], rows)
    notice(f"wrote {', '.join(filter(None, (output, gradebook, feedback)))}")
