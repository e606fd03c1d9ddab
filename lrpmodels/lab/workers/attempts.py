"""One run of an entrant in a worker. Whatever the entrant does, a claim comes back."""

import time

from lrpmodels.core.errors import InputError
from lrpmodels.lab.workers import calling
from lrpmodels.lab.workers.calling import Task
from lrpmodels.lab.workers.entrants import Entrant
from lrpmodels.lab.workers.worker import COMPILING_SECONDS, Lost, Worker
from lrpmodels.validation.audit.claims import Claim

LOADING_SECONDS = 120.0


def prepare(worker: Worker, entrant: Entrant) -> None:
    """Raise `InputError` unless the entrant can be loaded."""
    if entrant.key not in worker.known:
        limit = COMPILING_SECONDS if entrant.method else LOADING_SECONDS
        try:
            worker.call(calling.prepare, entrant, limit=limit)
        except Lost as error:
            raise InputError(f"{entrant.label} cannot be loaded: {error}") from None
        worker.known[entrant.key] = True


def attempt(worker: Worker, entrant: Entrant, task: Task, run_limit: float) -> Claim:
    prepare(worker, entrant)
    started = time.monotonic()
    try:
        return worker.call(calling.run, entrant, task, limit=run_limit)
    except Lost as error:
        return Claim(mishap=error.mishap, message=str(error), seconds=time.monotonic() - started)
