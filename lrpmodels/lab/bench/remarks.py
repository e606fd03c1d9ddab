"""What a reader of a benchmark must be told of single runs: failures, refuted claims and broken limits."""

import math
from collections import defaultdict
from collections.abc import Iterator

from lrpmodels.lab.bench.gaps import Grid, Yardstick
from lrpmodels.lab.bench.runs import FAILURES, Run
from lrpmodels.output.tables import Column, Table
from lrpmodels.validation.audit.claims import is_reported_as, same_cost

_LONGEST_LINE = 200


def remarks(grid: Grid) -> Table:
    """A remark that holds for several runs of a method is made once."""
    alike = defaultdict(list)
    for run in grid.runs:
        for text in (*_message(run), *_refuted(run, grid.yardsticks[run.instance]), *_limits(run)):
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


def _refuted(run: Run, known: Yardstick) -> Iterator[str]:
    if run.cost is not None and run.best_known is not None and run.cost < run.best_known - known.rounding:
        yield f"the cost {run.cost:.10g} is below the best known, {run.best_known:.10g}"
    if (best := known.best_found) is None:
        return
    status, bound = run.details.get("claimed_status", run.status), run.details.get("claimed_bound")
    if status in ("optimal", "infeasible") and (run.cost is None or not same_cost(run.cost, best)):
        yield f"it says {status}, but another run has a plan of cost {best:.10g}"
    if bound is not None and bound > best and not is_reported_as(best, bound):
        yield f"it gives the lower bound {bound:.10g}, but a run has a plan of cost {best:.10g}"


def _limits(run: Run) -> Iterator[str]:
    iterations_made = run.details.get("iterations", math.inf)
    if run.entrant.get("method") == "search" and iterations_made < (run.iterations or 0):
        yield "the time limit came before the iterations, so this run may not repeat exactly"
    if run.status != "hung" and run.time_limit is not None and run.seconds > 1.1 * run.time_limit + 1:
        yield f"it took {run.seconds:.1f} s of {run.time_limit:g}"
