"""The verb `bench`."""

import re
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

import lrpmodels
from lrpmodels.cli import options
from lrpmodels.cli.output import print_answer
from lrpmodels.cli.progress import counting_bar
from lrpmodels.core.errors import InputError
from lrpmodels.core.notices import notice
from lrpmodels.lab.bench.comparison import files_for

Texts = list[str] | None
Layout = Annotated[str, Option(metavar="NAME", help="Of the file that a command gets: json or prodhon.")]


def bench(
    instances: Annotated[
        Texts, Argument(metavar="INSTANCE...", help="Files, folders of files, or bundled names.")
    ] = None,
    sets: Annotated[
        Texts, Option("--set", metavar="NAME", help="A public set, such as prins or prins:20-5-1,50-5-1.")
    ] = None,
    methods: Annotated[
        Texts,
        Option(
            "--method",
            metavar="METHOD",
            help="One of ours, or FILE.py:FUNCTION, perhaps as 'LABEL=flow --variant textbook'. "
            "May be repeated. search unless given, or lns under rules.",
        ),
    ] = None,
    commands: Annotated[
        Texts, Option("--command", metavar="TEXT", help="'PROGRAM {instance}'. May be repeated.")
    ] = None,
    layout: Layout = "json",
    rules: options.RulesFile = None,
    seeds: Annotated[str, Option(metavar="N", help="How many seeds, from 0, or which: 1,2,3 or 1-3.")] = "1",
    time_limit: options.TimeLimit = None,
    seconds_per_customer: Annotated[
        float | None, Option(metavar="SECONDS", help="A time limit that grows with the instance.")
    ] = None,
    iterations: options.Iterations = None,
    run_limit: Annotated[
        float | None, Option(metavar="SECONDS", help="When a run counts as hung, and is killed.")
    ] = None,
    store: Annotated[
        str, Option(metavar="FOLDER", help="Keep each run here. Without instances: report what is here.")
    ] = "lrp-bench",
    retry: Annotated[bool, Option("--retry", help="Make the stored runs that failed again.")] = False,
    workers: Annotated[int, Option(metavar="N", help="How many runs at a time.")] = 1,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
    published: Annotated[
        Texts,
        Option(metavar="FILE", help="Results of other papers, for the journal's table. May be repeated."),
    ] = None,
    decimal_mark: Annotated[
        str | None, Option(metavar="NAME", help="For --published: point or comma, if in doubt.")
    ] = None,
    encoding: Annotated[
        str | None, Option(metavar="NAME", help="For --published that is not in Unicode, such as cp1251.")
    ] = None,
    outputs: Annotated[
        Texts,
        Option(
            "--output",
            "-o",
            metavar="PATH",
            help="A folder for the reports, or one file: .csv, .md, .tex, .html, .json, .png or .svg. "
            "journal.tex or journal.csv is the table for a paper. May be repeated. The store unless given.",
        ),
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Run methods on instances with seeds, and compare them. A rerun resumes."""
    if not (instances or sets or Path(store).exists()):
        raise InputError("INSTANCE is missing: give files, bundled names, --set, or a --store with runs")
    for output in outputs or ():
        for file in files_for(output):
            options.refuse_overwriting(str(file), *instances or ())
    for table in published or ():
        _refuse_losing(table, outputs or [store])
    with counting_bar("bench") as on_run:
        comparison = lrpmodels.bench(
            instances or (),
            [name for given in methods or () for name in _split(given)],
            sets=sets or (),
            commands=commands or (),
            layout=layout,
            seeds=_seeds(seeds),
            time_limit=time_limit,
            seconds_per_customer=seconds_per_customer,
            iterations=iterations,
            run_limit=run_limit,
            store=store,
            retry=retry,
            workers=workers,
            scheduler=scheduler,
            on_run=on_run,
            rules=rules,
            published=published or (),
            decimal_mark=decimal_mark,
            encoding=encoding,
        )
    print_answer(comparison, as_json)
    for output in outputs or [store]:
        comparison.save(output)
        notice(f"wrote {', '.join(map(str, files_for(output)))}")
    raise Exit(130 if comparison.interrupted else 0)


def _refuse_losing(published: str, outputs: list[str]) -> None:
    written = (file for output in outputs if Path(output).exists() for file in files_for(output))
    if any(file.resolve() == Path(published).resolve() for file in written):
        raise InputError("a report would overwrite these results; copy or rename the file", file=published)


def _split(methods: str) -> list[str]:
    """Plain names may share one flag, as in `--method search,tabu`."""
    return methods.split(",") if re.fullmatch(r"[\w,-]+", methods) else [methods]


def _seeds(text: str) -> int | list[int]:
    if text.isdecimal():
        return int(text)
    spans = [re.fullmatch(r"(\d{1,15})(?:-(\d{1,15}))?", part.strip()) for part in text.split(",")]
    ranges = [range(int(span[1]), int(span[2] or span[1]) + 1) for span in spans if span]
    if len(ranges) < len(spans) or not all(0 < len(seeds) <= 100_000 for seeds in ranges):
        raise InputError(f"--seeds takes a number of seeds, or a list such as 1,2,3 or 1-3, not {text!r}")
    return [seed for seeds in ranges for seed in seeds]
