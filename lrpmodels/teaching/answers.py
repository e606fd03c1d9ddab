"""An answer's way into the worker in which it runs, and the way of its results out of it."""

import io
import math
import pickle
import sys
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from lrpmodels.core.instance import Instance
from lrpmodels.lab.workers.code import described
from lrpmodels.teaching.exercises import EXERCISES
from lrpmodels.teaching.guard import Borrowed, Watch, refusal
from lrpmodels.validation.audit.claims import Claim

# An object of another class could call itself equal to anything.
_DATA = {"builtins", "collections", "decimal", "fractions", "functools", "weakref", "enum", "types"}
_DATA |= {"lrpmodels", "networkx", "numpy", "pandas", "pyomo", "scipy"}

_loaded: dict[str, tuple[Any, Watch]] = {}  # in the worker


def packed(answer: Any) -> bytes | str:
    """The answer as it travels to a worker, or else the reason why it cannot."""
    import cloudpickle

    try:
        return cloudpickle.dumps(answer)
    except Exception as error:
        return f"It cannot be sent to another process ({error}). Let it make its own solvers and files."


def refused(claim: Claim) -> str | None:
    """Why the answer does not count, whatever it returns."""
    return claim.details.get("refusal")


def load(name: str, answer: bytes, may_use: Sequence[str], private_file: Path | None) -> None:
    """Inside the worker, as is all below."""
    watch = Watch(may_use, private_file)
    try:
        with watch.files():
            _loaded[name] = pickle.loads(answer), watch
    except (Exception, Borrowed) as error:
        _loaded[name] = error, watch


def claim(name: str, instance: Instance) -> Claim:
    """By the exercise's own `ask`."""
    return _attempt(name, lambda answer: EXERCISES[name].ask(answer, instance))


def result(name: str, call: bytes | None) -> Claim:
    """The pickled value of the answer itself, or of one `call`: its pickled arguments and keywords."""

    def ask(answer: Any) -> Claim:
        if call is not None:
            arguments, keywords = pickle.loads(call)
            answer = answer(*arguments, **keywords)
        return Claim(details={"value": _as_data(answer)})

    return _attempt(name, ask)


def _attempt(name: str, ask: Callable[[Any], Claim]) -> Claim:
    answer, watch = _loaded[name]
    try:
        if isinstance(answer, BaseException):
            raise answer
        found = ask(partial(watch.run, answer) if callable(answer) else answer)
    except (Exception, SystemExit, Borrowed) as error:
        found = Claim(failure="crashed", message=described(_without_our_frames(error)))
    if watch.use:
        return Claim(failure="crashed", details={"refusal": refusal(watch.use)}, seconds=math.inf)
    return found


def _without_our_frames(error: BaseException) -> BaseException:
    """The traceback starts at the student's code."""
    frame = error.__traceback__
    while frame and frame.tb_frame.f_globals.get("__name__", "").startswith("lrpmodels."):
        frame = frame.tb_next
    return error.with_traceback(frame)


def _as_data(value: Any) -> bytes:
    import cloudpickle

    class DataPickler(cloudpickle.Pickler):
        def reducer_override(self, part: Any) -> Any:
            kind = type(part)
            if not isinstance(part, type) and not _is_data(kind):
                raise TypeError(f"the answer should be made of plain data, and not hold a {kind.__name__}")
            return super().reducer_override(part)

    DataPickler(stream := io.BytesIO()).dump(value)
    return stream.getvalue()


def _is_data(kind: type) -> bool:
    """Python's own types, such as that of functions, have no name to be found under."""
    is_built_in = not kind.__flags__ & (1 << 9)  # Py_TPFLAGS_HEAPTYPE
    module = sys.modules.get(kind.__module__)
    is_named = getattr(module, kind.__qualname__.partition(".")[0], None) is not None
    return is_built_in or (is_named and kind.__module__.partition(".")[0] in _DATA)
