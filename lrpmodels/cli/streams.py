"""Standard output and error that neither a closed pipe nor a narrow encoding can break."""

import errno
import io
import os
import sys
from typing import Any, TextIO


class _Pipe(io.FileIO):
    """Once the reader has gone, as `head` does, the rest is dropped, and the verb still saves its files."""

    _failed = False

    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except OSError as error:
            # Any other error, such as a full disk, is reported once, and not again by the flush at exit.
            if _is_closed_pipe(error) or self._failed:
                return len(data)
            self._failed = True
            raise


def _is_closed_pipe(error: OSError) -> bool:
    return isinstance(error, BrokenPipeError) or (sys.platform == "win32" and error.errno == errno.EINVAL)


def harden_streams() -> None:
    sys.stdout, sys.stderr = _hardened(sys.stdout), _hardened(sys.stderr)


def _hardened(stream: TextIO | None) -> TextIO:
    if stream is None:  # closed before the program started
        return io.TextIOWrapper(io.FileIO(os.devnull, "w"), errors="backslashreplace")
    if stream is not sys.__stdout__ and stream is not sys.__stderr__:
        return stream
    assert isinstance(stream, io.TextIOWrapper)
    if stream.isatty():
        stream.reconfigure(errors="backslashreplace")
        return stream
    pipe = io.BufferedWriter(_Pipe(stream.fileno(), "w", closefd=False))
    return io.TextIOWrapper(pipe, encoding=stream.encoding, errors="backslashreplace", line_buffering=True)
