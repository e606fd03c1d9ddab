"""The tables of a benchmark."""

import json
import math
import shlex
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence

from lrpmodels.lab.bench.gaps import Grid, References
from lrpmodels.lab.bench.runs import FAILURES, Run
from lrpmodels.lab.bench.statistics import CONFIDENCE, margin, mean, paired_tests
from lrpmodels.output.tables import Cell, Column, Table
from lrpmodels.solver.methods import METHODS
from lrpmodels.validation.audit.claims import refutes_bound, refutes_optimal

_GAP = "z.2f"
_INTERVAL = Column(f"± {CONFIDENCE:.0%}", _GAP)
_LONGEST_LINE = 200


def main_tables(grid: Grid) -> list[Table]:
    proofs = [_proofs] * any("verified" in run.details for run in grid.runs)
    return [table(grid) for table in (_gaps, _methods, *proofs, _remarks, _tests)]


def further_tables(grid: Grid) -> list[Table]:
    return [table(grid) for table in (_cells, _settings, _instances, _environments)]


def _columns(*headers: str, style: str = _GAP) -> list[Column]:
    return [Column(header, style) for header in headers]


def _gaps(grid: Grid) -> Table:
    figures: dict[str, list[Cell]] = {
        instance: [mean(grid.gaps(method, instance)) for method in grid.methods] for instance in grid.on
    }
    rows: list[Sequence[Cell]] = [
        (instance, known.reference, known.kind, *figures[instance])
        for instance, known in grid.references.items()
    ]
    sets = list(dict.fromkeys(runs[0].set for runs in grid.on.values()))
    groups = {f"mean of {name}": [name] for name in sets if name and len(sets) > 1} | {"mean": sets}
    for title, members in groups.items():
        instances = [instance for instance, runs in grid.on.items() if runs[0].set in members]
        means = (mean([mean(grid.gaps(method, name)) for name in instances]) for method in grid.methods)
        rows.append((title, None, None, *means))
    # A header is also a key in JSON, and so must be unique.
    fixed = ("instance", "reference", "which is")
    headers = [f"{method} (method)" if method in fixed else method for method in grid.methods]
    note = f"Each figure is the mean of {len(grid.seeds)} seeds. " if len(grid.seeds) > 1 else ""
    if any(run.cost is None for run in grid.runs):
        note += "Runs without a plan are left out, so the means may not be comparable."
    elif not all(grid.cell(method, instance) for method in grid.methods for instance in grid.on):
        note += "Not every method ran on every instance, so the means may not be comparable."
    return Table(
        "Gap to the reference in %",
        _columns(*fixed, *headers),
        rows,
        f"{note.strip()} {grid.rules_note}".strip(),
    )


def _mean_by_instance(
    grid: Grid, method: str, measure: Callable[[References, float | None], float | None]
) -> float | None:
    cells = ((known, grid.cell(method, instance)) for instance, known in grid.references.items())
    return mean([mean([measure(known, run.cost) for run in runs]) for known, runs in cells])


def _methods(grid: Grid) -> Table:
    rows = []
    for method in grid.methods:
        runs, scores = grid.of(method), grid.scores(method)
        counts = (
            len(runs),
            sum(run.cost is not None for run in runs),
            sum(grid.references[run.instance].is_reached(run.cost) for run in runs),
            sum(run.status in ("optimal", "infeasible") for run in runs),
        )
        gaps = (
            mean(scores),
            margin(scores),
            mean([min(grid.gaps(method, instance), default=None) for instance in grid.on]),
            max((gap for instance in grid.on for gap in grid.gaps(method, instance)), default=None),
            _mean_by_instance(grid, method, References.gap_to_optimum),
            _mean_by_instance(grid, method, References.gap_to_bound),
        )
        rows.append((method, *counts, *gaps, mean([run.seconds for run in runs])))
    columns = [
        *_columns("method", "runs", "plans", "at reference", "proved", style="d"),
        *(Column("mean gap", _GAP), _INTERVAL),
        *_columns("best seed", "worst run", "to optimum", "to bound", "seconds"),
    ]
    note = (
        f"Gaps are in %. The interval is Student's, over {grid.units}. The gaps to optimum and bound "
        "cover the instances for which a run has proved one."
    )
    if lacking := [method for method in grid.methods if any(run.cost is None for run in grid.of(method))]:
        note += f" The gaps of {', '.join(lacking)} leave out the runs without a plan, and so may flatter."
    return Table("Methods", columns, rows, note)


def _proofs(grid: Grid) -> Table:
    rows = []
    for run in (run for run in grid.runs if "verified" in run.details):
        found = run.details["verified"]
        shown = next((word for word in ("optimal", "infeasible") if found.get(word)), "a bound")
        verdict = f"refused: {found['reason']}" if "reason" in found else shown
        figures = found.get("lower_bound"), found.get("bytes"), run.seconds, found.get("seconds")
        rows.append((run.instance, run.method, run.seed, verdict, *figures))
    columns = [
        *_columns("instance", "method", "seed", "verified", style="d"),
        *(Column("bound", _GAP), Column("bytes", ",d"), *_columns("seconds to solve", "seconds to verify")),
    ]
    return Table("Proofs", columns, rows)


def _tests(grid: Grid) -> Table:
    scores = {method: grid.scores(method) for method in grid.methods}
    tests = paired_tests(scores) if len(scores[grid.methods[0]]) > 1 else []
    columns = [
        *_columns("first", "second", "first better", "equal", "second better", style="d"),
        *_columns("p", "p after Holm", style=".3g"),
    ]
    note = f"Two-sided, on the gaps, paired by the {grid.units} on which both methods have a plan."
    return Table("Wilcoxon signed-rank tests", columns, tests, note)


def _cells(grid: Grid) -> Table:
    rows = []
    for instance, known in grid.references.items():
        for method in grid.methods:
            if runs := grid.cell(method, instance):
                costs, gaps = [run.cost for run in runs if run.cost is not None], grid.gaps(method, instance)
                best, average = min(costs, default=None), mean(costs)
                figures = (known.gap(best), mean(gaps), margin(gaps), known.gap_to_optimum(average))
                rest = (
                    mean([known.gap_to_bound(cost) for cost in costs]),
                    mean([run.seconds for run in runs]),
                )
                rows.append((instance, method, len(runs), len(costs), best, average, *figures, *rest))
    columns = [
        *_columns("instance", "method", "runs", "plans", style="d"),
        *_columns("best cost", "mean cost", "best gap", "mean gap"),
        *(_INTERVAL, *_columns("to optimum", "to bound", "seconds")),
    ]
    return Table("Each method on each instance", columns, rows, "The interval is Student's, over seeds.")


def _settings(grid: Grid) -> Table:
    rows = []
    for method in grid.methods:
        runs = grid.of(method)
        seeds = " ".join(map(str, sorted({run.seed for run in runs})))
        limits = _span([run.time_limit for run in runs]), _span([run.iterations for run in runs])
        rows.append((method, _what_ran(runs[-1]), runs[-1].entrant["checksum"][:22], seeds, *limits))
    return Table(
        "Settings", _columns("method", "what ran", "code", "seeds", "time limit", "iterations"), rows
    )


def _what_ran(run: Run) -> str:
    solver = run.entrant
    if "command" in solver:
        return f"{shlex.join(solver['command'])} (layout {solver['layout']})"
    options = (f"{name}={json.dumps(value, ensure_ascii=False)}" for name, value in solver["options"].items())
    return ", ".join([solver.get("method") or f"function {solver['function']}", *options])


def _span(values: Sequence[float | None]) -> str | None:
    given = sorted({value for value in values if value is not None})
    return " to ".join(dict.fromkeys(f"{value:.10g}" for value in given[:1] + given[-1:])) or None


def _instances(grid: Grid) -> Table:
    rows = [
        (name, grid.on[name][0].set, known.best_known, known.optimum, known.bound, grid.on[name][0].checksum)
        for name, known in grid.references.items()
    ]
    return Table("Instances", _columns("instance", "set", "best known", "optimum", "bound", "SHA-256"), rows)


def _environments(grid: Grid) -> Table:
    tally = Counter(
        ", ".join(f"{key} {value}" for key, value in run.environment.items()) for run in grid.runs
    )
    rows = [(runs, environment) for environment, runs in tally.items()]
    return Table("Machines and versions", _columns("runs", "environment", style="d"), rows)


def _remarks(grid: Grid) -> Table:
    """Failures, refuted claims and broken limits. What holds for several runs of a method is said once."""
    alike = defaultdict(list)
    for run in grid.runs:
        for text in (*_message(run), *_refuted(run, grid.references[run.instance]), *_limits(run)):
            alike[run.method, text].append(run)
    rows = [
        (method, runs[0].instance, runs[0].seed, len(runs), text) for (method, text), runs in alike.items()
    ]
    columns = [Column(header, "d") for header in ("method", "instance", "seed", "runs", "remark")]
    is_grouped = any(len(runs) > 1 for runs in alike.values())
    note = "Of several runs with the same remark, the first is named." if is_grouped else ""
    return Table("Failures and remarks", columns, rows, note)


def _message(run: Run) -> Iterator[str]:
    if run.status in FAILURES:
        first, *more = (line[:_LONGEST_LINE] for line in run.message.splitlines() or [""])
        # An exception's cause is in its first line. After "it exited with ...", it is the last line printed.
        yield f"{run.status}: {first}" + (f": {more[-1]}" if more and first.startswith("it ") else "")
    elif run.message and "method" not in run.entrant:
        yield run.message


def _refuted(run: Run, known: References) -> Iterator[str]:
    if run.cost is not None and run.best_known is not None and run.cost < run.best_known - known.rounding:
        yield f"the cost {run.cost:.10g} is below the best known, {run.best_known:.10g}"
    if run.status == "optimal" and run.best_known is not None and not known.is_reached(run.cost):
        yield f"it says optimal, but the best known is {run.best_known:.10g}"
    if (best := known.best_found) is None:
        return
    status, bound = (
        run.details.get("claimed_status", run.status),
        run.details.get("claimed_bound", run.lower_bound),
    )
    if status in ("optimal", "infeasible") and (run.cost is None or refutes_optimal(best, run.cost)):
        yield f"it says {status}, but another run has a plan of cost {best:.10g}"
    if bound is not None and refutes_bound(best, bound):
        yield f"it gives the lower bound {bound:.10g}, but a run has a plan of cost {best:.10g}"


def _limits(run: Run) -> Iterator[str]:
    iterations_made = run.details.get("iterations", math.inf)
    method = METHODS.get(run.entrant.get("method", ""))
    if method and not method.ends_by_itself and iterations_made < (run.iterations or 0):
        yield "the time limit came before the iterations, so this run may not repeat exactly"
    if run.status != "hung" and run.time_limit is not None and run.seconds > 1.1 * run.time_limit + 1:
        yield f"it took {run.seconds:.1f} s of {run.time_limit:g}"
