"""Two ways in which the system ends a run: SIGTERM, and a lack of memory."""

import errno
import math
import re
import signal
import time
from types import FrameType

_ECHO_SECONDS = 1.0
# What the loader of a library and `threading` say when they get no memory.
_NO_MEMORY = re.compile(
    r"failed to map segment|cannot map zero-fill|cannot allocate memory|can't start new thread|bad_alloc",
    re.IGNORECASE,
)


def treat_sigterm_as_ctrl_c() -> None:
    last = -math.inf

    def pass_on(_: int, frame: FrameType | None) -> None:
        nonlocal last
        # `timeout` signals the process and then its group, which must not count as a second Ctrl-C.
        if time.monotonic() - last > _ECHO_SECONDS:
            last = time.monotonic()
            handler = signal.getsignal(signal.SIGINT)
            (handler if callable(handler) else signal.default_int_handler)(signal.SIGINT, frame)

    signal.signal(signal.SIGTERM, pass_on)


def is_lack_of_memory(error: BaseException | None) -> bool:
    """Libraries wrap it in errors of their own."""
    while error is not None:
        if isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.ENOMEM:
            return True
        if isinstance(error, ImportError | OSError | RuntimeError) and _NO_MEMORY.search(str(error)):
            return True
        error = error.__context__
    return False
