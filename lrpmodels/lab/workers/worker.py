"""A process that makes calls for us. It is reused until a call kills it or takes too long.

It is a plain subprocess: one of `multiprocessing` would import the user's script again, and a Dask worker
may not start one.
"""

import faulthandler
import math
import os
import pickle
import queue
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, TypeVar

import psutil

from lrpmodels.core.errors import InputError
from lrpmodels.validation.audit.claims import Failure

Value = TypeVar("Value")

_START = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"
_COMPILING = "compiling"  # a file in which the process notes numba's time
COMPILING_SECONDS = 1800.0
_LAST_WORDS = 1500  # bytes of output that are kept, to explain a crash


class NoAnswer(Exception):
    """The call never returned."""

    def __init__(self, failure: Failure, message: str) -> None:
        super().__init__(message)
        self.failure = failure


class Worker:
    """`known` is for the caller's notes on what this process has loaded, and is emptied when it ends."""

    def __init__(self) -> None:
        self.known: dict[str, Any] = {}
        self._child: _Child | None = None
        self._closed = False

    def call(self, function: Callable[..., Value], *arguments: Any, limit: float) -> Value:
        """`function(*arguments)` in the process. It may raise `InputError`, and nothing else."""
        if self._closed:
            raise NoAnswer("crashed", "the worker was closed")
        child = self._child = self._child or _Child()
        try:
            value = child.ask((function, arguments), limit)
        except BaseException:
            self._end()
            raise
        if isinstance(value, InputError):
            raise value
        return value

    def close(self) -> None:
        """Another thread may call this, to end a call that is under way."""
        self._closed = True
        self._end()

    def _end(self) -> None:
        child, self._child, self.known = self._child, None, {}
        if child:
            child.kill()

    def __enter__(self) -> "Worker":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class _Child:
    def __init__(self) -> None:
        self._scratch = tempfile.TemporaryDirectory(prefix="lrpmodels-", ignore_cleanup_errors=True)
        # A session of its own keeps Ctrl-C from it, and lets us end all that it has started.
        self._process = subprocess.Popen(
            [sys.executable, "-u", "-c", _START, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            start_new_session=True,
            env={**os.environ, "LRP_SCRATCH": self._scratch.name},
        )
        self._replies: queue.SimpleQueue[tuple[Any, ...]] = queue.SimpleQueue()
        self._output = b""
        self._listener = threading.Thread(target=self._keep_output, args=[self._process.stderr], daemon=True)
        self._listener.start()
        threading.Thread(target=self._keep_replies, args=[self._process.stdout], daemon=True).start()

    def ask(self, request: object, limit: float) -> Any:
        assert self._process.stdin
        self._output = b""
        with suppress(OSError, ValueError):  # it has died, as the reply will show
            self._process.stdin.write(pickle.dumps(request))
            self._process.stdin.flush()
        reply = self._reply(limit)
        if not reply:
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(5)
            self._listener.join(1)
            raise NoAnswer("crashed", ending(self._process.returncode, self._output))
        return reply[0]

    def _reply(self, limit: float) -> tuple[Any, ...]:
        started, wait = time.monotonic(), limit
        while wait > 0:
            with suppress(queue.Empty):
                return self._replies.get(timeout=min(wait, threading.TIMEOUT_MAX))
            wait = min(1.0, limit + self._compiling_seconds() - (time.monotonic() - started))
        raise NoAnswer("hung", f"it gave no answer within {limit:g} s")

    def _compiling_seconds(self) -> float:
        """Of this process so far. An empty file is one that is being written."""
        try:
            return min(float(Path(self._scratch.name, _COMPILING).read_text() or "inf"), COMPILING_SECONDS)
        except OSError:
            return 0.0

    def kill(self) -> None:
        kill_tree(self._process)
        if sys.platform != "win32":  # the group also holds those whose parents have died
            with suppress(OSError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()
        with suppress(OSError):
            assert self._process.stdin
            self._process.stdin.close()
        self._replies.put(())
        self._scratch.cleanup()

    def _keep_replies(self, stream: IO[bytes]) -> None:
        with stream, suppress(EOFError, pickle.UnpicklingError):
            while True:
                self._replies.put((pickle.load(stream),))
        self._replies.put(())

    def _keep_output(self, stream: IO[bytes]) -> None:
        with stream:
            while chunk := os.read(stream.fileno(), 1 << 16):
                self._output = (self._output + chunk)[-_LAST_WORDS:]


def kill_tree(process: "subprocess.Popen[bytes]") -> None:
    """With all its descendants. Windows has no process groups, and `timeout` or `mpirun` leave theirs."""
    # Once it has been waited for, its id may be another's.
    descendants = _descendants(process.pid) if process.poll() is None else []
    process.kill()
    _kill(descendants)


def _descendants(pid: int) -> list[psutil.Process]:
    try:
        return list(psutil.Process(pid).children(recursive=True))
    except psutil.Error:
        return []


def _kill(processes: list[psutil.Process]) -> None:
    for process in processes:
        with suppress(psutil.Error):
            process.kill()


def ending(status: int | None, output: bytes) -> str:
    """How a process ended, and the last that it printed."""
    how = f"it exited with status {status}"
    if status is not None and status < 0:
        how = f"it was ended by signal {-status} ({signal.strsignal(-status)})"
    return f"{how}\n{output[-_LAST_WORDS:].decode(errors='replace')}".strip()


def scratch() -> Path:
    """Inside the process: a folder that lasts as long as it does."""
    return Path(os.environ["LRP_SCRATCH"])


def serve() -> None:
    """Inside the process: calls come in on standard input, and their values leave on standard output."""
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
                _time_compilations()
                is_watched = True
    except BaseException:
        sys.excepthook(*sys.exc_info())
        os._exit(1)  # a normal exit would wait for the listener


def _time_compilations() -> None:
    """Compiling is no hang. The file `_COMPILING` holds its seconds so far, or infinity while it lasts."""
    from numba.core import event

    class Stopwatch(event.Listener):
        def __init__(self) -> None:
            self.starts: list[float] = []  # compilations nest
            self.seconds = 0.0

        def on_start(self, _: object) -> None:
            if not self.starts:
                (scratch() / _COMPILING).write_text(str(math.inf))
            self.starts.append(time.monotonic())

        def on_end(self, _: object) -> None:
            started = self.starts.pop()
            if not self.starts:
                self.seconds += time.monotonic() - started
                (scratch() / _COMPILING).write_text(str(self.seconds))

    event.register("numba:compile", Stopwatch())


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
        _kill(_descendants(os.getpid()))
        shutil.rmtree(scratch(), ignore_errors=True)
        if sys.platform != "win32":
            os.killpg(0, signal.SIGKILL)
        os._exit(1)
