"""Inside a worker: tell the parent how long numba has compiled, as that is no hang."""

import math
import time

from numba.core import event

from lrpmodels.lab.workers.serving import scratch
from lrpmodels.lab.workers.worker import COMPILING


class _Stopwatch(event.Listener):
    """Compilations nest. The file holds their seconds so far, or infinity during one."""

    def __init__(self) -> None:
        self._starts: list[float] = []
        self._seconds = 0.0

    def on_start(self, _: object) -> None:
        if not self._starts:
            (scratch() / COMPILING).write_text(str(math.inf))
        self._starts.append(time.monotonic())

    def on_end(self, _: object) -> None:
        started = self._starts.pop()
        if not self._starts:
            self._seconds += time.monotonic() - started
            (scratch() / COMPILING).write_text(str(self._seconds))


def watch() -> None:
    event.register("numba:compile", _Stopwatch())
