"""The far side of a `Worker`: calls come in on standard input, and their values leave on standard output."""

import faulthandler
import os
import pickle
import queue
import shutil
import signal
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

from lrpmodels.core.errors import InputError


def scratch() -> Path:
    """A folder that lasts as long as this process."""
    return Path(os.environ["LRP_SCRATCH"])


def serve() -> None:
    # The pipes move out of the way, so that a method may print, and finds nothing to read.
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    del sys.argv[1:]
    faulthandler.enable()
    requests: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(incoming, requests), daemon=True).start()
    is_watched = False
    try:
        while True:
            outgoing.write(pickle.dumps(_value(*requests.get())))
            outgoing.flush()
            if "numba" in sys.modules and not is_watched:
                from lrpmodels.lab.workers.compilations import watch

                watch()
                is_watched = True
    except BaseException:
        sys.excepthook(*sys.exc_info())
        os._exit(1)  # a normal exit would wait for the listener


def _value(function: Any, arguments: tuple[Any, ...]) -> Any:
    try:
        return function(*arguments)
    except InputError as error:
        return error


def _listen(incoming: IO[bytes], requests: "queue.SimpleQueue[Any]") -> None:
    """The pipe closes when the parent dies, even by SIGKILL. Nothing may outlive it."""
    try:
        with suppress(EOFError):
            while True:
                requests.put(pickle.load(incoming))
    finally:
        shutil.rmtree(scratch(), ignore_errors=True)
        if sys.platform != "win32":
            os.killpg(0, signal.SIGKILL)
        os._exit(1)
