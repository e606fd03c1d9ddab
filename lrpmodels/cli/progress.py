"""A progress bar on standard error, where that is a terminal."""

import math
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from lrpmodels.core.budget import Progress
from lrpmodels.core.wording import figure


class _Bar:
    """Drawn anew several times a second, so that it moves while the method reports nothing."""

    def __init__(self, title: str, time_limit: float | None) -> None:
        self._title = title
        self._limit = time_limit if time_limit and math.isfinite(time_limit) else None
        self._started = time.monotonic()
        self._best = Progress(0.0, None, None)

    def update(self, best: Progress) -> None:
        # The run's own clock leaves out compilation.
        self._best, self._started = best, time.monotonic() - best.seconds

    def __rich__(self) -> Any:
        from rich.progress_bar import ProgressBar
        from rich.table import Table

        seconds = time.monotonic() - self._started
        parts = [f"{seconds:.0f} s" + (f" of {self._limit:g}" if self._limit else "")]
        for name, value in (("cost", self._best.cost), ("bound", self._best.lower_bound)):
            if value is not None:
                parts.append(f"{name} {figure(value)}")
        line = Table.grid(padding=(0, 1))
        line.add_row(self._title, ProgressBar(self._limit, seconds, width=24), ", ".join(parts))
        return line


@contextmanager
def progress_bar(title: str, time_limit: float | None) -> Iterator[Callable[[Progress], None] | None]:
    """Yields the `on_progress` of a run. The bar leaves no trace."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.live import Live

    bar = _Bar(title, time_limit)
    # Pyomo captures standard error while a solver runs, so the bar has a descriptor of its own.
    with os.fdopen(
        os.dup(sys.stderr.fileno()), "w", encoding=sys.stderr.encoding, errors="replace"
    ) as terminal:
        console = Console(file=terminal, markup=False, emoji=False, highlight=False)
        with Live(bar, console=console, transient=True, redirect_stdout=False):
            yield bar.update


@contextmanager
def counting_bar(title: str) -> Iterator[Callable[[int, int], None] | None]:
    """Yields a function to call with how many things are done, and how many there are."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(24),
        progress.MofNCompleteColumn(),
    )
    with progress.Progress(
        *columns, console=Console(stderr=True, markup=False), transient=True, redirect_stdout=False
    ) as bar:
        task = bar.add_task(title, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
