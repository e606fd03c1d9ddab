"""The verb `solve`, and the verb `methods`, which lists what it can run."""

import sys
from collections import defaultdict
from collections.abc import Mapping
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated, Any

from typer import Context, Exit, Option

import lrpmodels
from lrpmodels import InputError, Instance, Result
from lrpmodels.cli import options
from lrpmodels.cli.output import (
    ignored_facts,
    percent,
    print_facts,
    print_json,
    print_plan,
    print_table,
    printable,
    rules_fact,
    say,
)
from lrpmodels.cli.pictures import check_pictures, save_pictures
from lrpmodels.cli.progress import progress_bar
from lrpmodels.core.features import ALL_FEATURES
from lrpmodels.core.instance import declared_fields
from lrpmodels.core.notices import notice
from lrpmodels.core.options import parameters_from
from lrpmodels.instances.baselines import read_baseline
from lrpmodels.output.decision_tables import decision_tables
from lrpmodels.output.recommendation import is_decision, recommendation_of, today_of
from lrpmodels.output.result_files import result_format
from lrpmodels.output.usage import heading_of, is_study, rules_to_show
from lrpmodels.solver.methods import method_named
from lrpmodels.validation.checker import check

_MEANINGS = {
    "optimal": "optimal (proved)",
    "feasible": "feasible (not proved optimal)",
    "infeasible": "infeasible (proved: there is no plan)",
    "unknown": "unknown (no plan was found, but there may be one)",
}


@options.takes_instance
def solve(
    instance: Instance,
    context: Context,
    method: Annotated[str, Option(metavar="NAME", help="`lrpmodels methods` lists them.")] = "auto",
    time_limit: options.TimeLimit = None,
    iterations: options.Iterations = None,
    seed: options.Seed = 0,
    workers: options.Workers = 1,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Route the scenarios on this Dask cluster.")
    ] = None,
    start: Annotated[str | None, Option(metavar="SOLUTION", help="Continue from this feasible plan.")] = None,
    no_warm_start: Annotated[
        bool, Option("--no-warm-start", help="Give a formulation no help from a heuristic.")
    ] = False,
    variant: options.Variant = None,
    solver: options.Solver = None,
    params: options.Params = None,
    rules: options.RulesFile = None,
    proof: options.Proof = None,
    baseline: Annotated[
        str | None, Option(metavar="FILE", help="Today's network: a table of customer and depot, or a plan.")
    ] = None,
    alternatives: Annotated[
        bool | None, Option(help="Route other sets of depots too. A study's report or workbook does so.")
    ] = None,
    output: Annotated[
        list[str] | None,
        Option(
            "--output", "-o", metavar="FILE", help="Save as .json, .csv, .xlsx or .geojson. May be repeated."
        ),
    ] = None,
    report: options.Report = None,
    serve: options.Serve = False,
    tiles: options.Tiles = None,
    plot: options.Plot = None,
    as_json: options.Json = False,
) -> None:
    """Choose depots and routes. Ctrl-C keeps the best plan."""
    endings = [result_format(instance, path) for path in output or ()]
    if baseline is not None and any(Path(it).resolve() == Path(baseline).resolve() for it in output or ()):
        raise InputError("writing there would overwrite the baseline", file=baseline)
    for what, path in (("baseline", baseline), ("start", start), *(("result", it) for it in output or ())):
        if proof is not None and path is not None and Path(proof).resolve() == Path(path).resolve():
            raise InputError(f"the proof and the {what} cannot be the same file", file=proof)
    encoding = context.params["encoding"]  # a flag of the instance, which holds for this table too
    today = read_baseline(baseline, instance, encoding) if baseline and encoding else baseline
    if alternatives is None:
        is_for_a_reader = report is not None or serve or ".xlsx" in endings
        alternatives = (
            is_for_a_reader and variant != "printed" and (baseline is not None or is_study(instance))
        )
    check_pictures(plot, report, tiles, serve)
    seconds = method_named(method).time_limit if time_limit is None else time_limit
    # Whatever a solver prints must not mix with the result.
    with progress_bar(method, seconds) as on_progress, redirect_stdout(sys.stderr):
        result = lrpmodels.solve(
            instance,
            method,
            time_limit=time_limit,
            iterations=iterations,
            seed=seed,
            workers=workers,
            scheduler=scheduler,
            start=start,
            warm_start=not no_warm_start,
            variant=variant,
            solver=solver,
            parameters=parameters_from(params),
            on_progress=on_progress,
            baseline=today,
            alternatives=alternatives,
            rules=rules,
            proof=proof,
        )
    elsewhere = None
    try:
        for path in output or ():
            lrpmodels.write_result(instance, result, path)
            elsewhere = f"the whole plan is in {path}"
    finally:  # a full disk must not cost the user the plan
        _print_result(instance, result, as_json, elsewhere)
    save_pictures(instance, result, plot, report, tiles, serve and not result.interrupted)
    raise Exit(130 if result.interrupted else 0 if result.solution else 1)


def _print_result(instance: Instance, result: Result, as_json: bool, elsewhere: str | None) -> None:
    if as_json:
        print_json(result.to_dict())
        if result.reason and not result.solution:
            notice(f"{result.status}: {printable(result.reason)}")
        return
    say(heading_of(instance) + "\n")
    advice = []
    if result.solution:
        verdict = check(instance, result.solution, rules_to_show(result))
        print_plan(instance, result.routes, verdict, elsewhere)
        if is_decision(instance, result):
            today = today_of(instance, result)
            for name, table in decision_tables(instance, result, verdict, today).items():
                say((table.note if name == "moves" else table.to_text()) + "\n")
            action, gain, grounds = recommendation_of(instance, result, verdict, today)
            advice = [("Advice", f"{action} {gain}"), *grounds]
    elif miss := result.details.get("nearest_miss"):
        _print_nearest_miss(miss)
    stopped = ", stopped by Ctrl-C" if result.interrupted else ""
    facts = [
        ("Status", _MEANINGS[result.status]),
        rules_fact(result.details.get("rules")),
        *ignored_facts(instance),
        ("Reason", result.reason),
        ("Cost", result.cost),
        ("Lower bound", result.lower_bound),
        ("Gap", percent(result.gap)),
        ("Model's value", result.details.get("model_objective")),
        *(("Violation", violation) for violation in result.details.get("violations", ())),
        ("Method", f"{result.method}, seed {result.seed}, {result.seconds:.1f} s{stopped}"),
    ]
    print_facts(facts)
    if advice:
        say()
        print_facts(advice)


def _print_nearest_miss(miss: Mapping[str, Any]) -> None:
    say("No plan was found. These routes came nearest, but they cannot be driven as they are.\n")
    rows = [(at, it["depot"], ", ".join(it["customers"])) for at, it in enumerate(miss["routes"], 1)]
    print_table(["Route", "Depot", "Customers"], rows)
    say()
    print_facts(("Broken rule", violation) for violation in miss["violations"])
    say()


def methods(as_json: options.Json = False) -> None:
    """List the methods, with the options that each takes and the features that it refuses."""
    rows = lrpmodels.list_methods()
    if as_json:
        print_json({"methods": rows})
        return
    print_table(["Method", "Kind", "What it is"], [(it["name"], it["kind"], it["summary"]) for it in rows])
    alike = defaultdict(list)
    for row in rows:
        alike[", ".join(row["options"]), *_support(row["honours"], row["refuses"])].append(row["name"])
    for facts, names in alike.items():
        say("\n" + ", ".join(names))
        print_facts(zip(("  options", "  honours", "  refuses"), (it or "none" for it in facts), strict=True))
    say("\nThe features, by where they are set")
    for part, features in _features_by_part().items():
        lines = [", ".join(features[at : at + 6]) for at in range(0, len(features), 6)]
        print_facts(zip([f"  {part}", *[""] * len(lines)], lines, strict=False))


def _support(honours: list[str], refuses: list[str]) -> tuple[str, str]:
    """Only the shorter list is spelt out."""
    if len(honours) <= len(refuses):
        return ", ".join(honours), "all others"
    return "all others" if refuses else "all", ", ".join(refuses)


def _features_by_part() -> dict[str, list[str]]:
    parts = defaultdict(list)
    for part, field in declared_fields():
        if field.feature:
            parts[part].append(field.feature)
    parts["instance"] += sorted(ALL_FEATURES.difference(*parts.values()))
    return parts
