"""numba's `njit` with a disk cache that stays fresh, and a clock that stops while it compiles."""

import pickle
import sys
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, event, serialize
from numba.extending import register_jitable

from lrpmodels.core import segments
from lrpmodels.core.budget import Budget
from lrpmodels.core.notices import notice

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep the machine code on disk."""
    return _cached(function)


def hot_kernel(function: Function) -> Function:
    """A kernel that makes no arrays, and so can do without counting references to them."""
    return _cached(function, _nrt=False)


def inlined(function: Function) -> Function:
    """Compile a helper of kernels. Unless it is inlined, passing it a tuple of arrays is very slow."""
    return cast(Function, numba.njit(forceinline=True, error_model="numpy")(function))


def hot(function: Function) -> Function:
    """An inlined helper that makes no arrays. Only compiled code can call it, so it compiles quickly."""
    return cast(Function, register_jitable(forceinline=True, _nrt=False, error_model="numpy")(function))


for _function in segments.COMPILED:
    hot(_function)


def _cached(function: Function, **options: bool) -> Function:
    # numba notices a change to the function's own file only. The name goes into the cache's file name,
    # so a checksum in it also covers the helpers in the same folder, the package's `common`, and `segments`.
    own_folder = Path(str(sys.modules[function.__module__].__file__)).parent
    package = sys.modules[".".join(function.__module__.split(".")[:2])]
    shared_parts = Path(str(package.__file__)).parent / "common"
    sources = [*own_folder.glob("*.py"), *shared_parts.glob("*.py"), Path(segments.__file__), Path(__file__)]
    function.__qualname__ += f"_{_checksum(*sorted(sources)):08x}"
    dispatcher = numba.njit(nogil=True, error_model="numpy", **options)(function)
    with suppress(RuntimeError):  # no folder is writable, not even the user's cache
        dispatcher._cache = _DiskCache(function)
    return cast(Function, dispatcher)


class _Compressed(caching.CompileResultCacheImpl):
    """zlib's own checksum notices damaged machine code, which would crash the process."""

    def reduce(self, compiled: Any) -> bytes:
        return zlib.compress(serialize.dumps(super().reduce(compiled)), 1)

    def rebuild(self, target_context: Any, payload: bytes) -> Any:
        return super().rebuild(target_context, pickle.loads(zlib.decompress(payload)))


class _DiskCache(caching.FunctionCache):
    """numba's cache, but what cannot be read is compiled again, and what cannot be saved is no error."""

    _impl_class = _Compressed

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(signature, target_context)
        except Exception:  # damaged bytes can raise any kind
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):  # a full disk, or a damaged index that is read-only
            super().save_overload(signature, compiled)


@cache
def _checksum(*files: Path) -> int:
    return zlib.crc32(b"".join(path.read_bytes() for path in files))


class _Compilations(event.Listener):
    """Compilations nest, as a kernel compiles its helpers. Only the outermost is timed."""

    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self._starts: list[float] = []
        self._announced = False

    def on_start(self, _: object) -> None:
        if not self._announced:
            notice("compiling this method for its first use; the time limit waits, and later runs skip this")
            self._announced = True
        self._starts.append(time.monotonic())

    def on_end(self, _: object) -> None:
        started = self._starts.pop()
        if not self._starts:
            self._budget.refund(time.monotonic() - started)


@contextmanager
def compilation_off_the_clock(budget: Budget) -> Iterator[None]:
    """Announce a first compilation, and give its time back. Loading from the cache is neither."""
    with event.install_listener("numba:compile", _Compilations(budget)):
        yield
