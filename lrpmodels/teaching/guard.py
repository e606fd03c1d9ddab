"""Notices when a student's code lets our solver, or a published solution, do the work.

It watches the calls that happen, so it does not matter under which name a function was imported. It is no
sandbox: code that sets out to evade it can.
"""

import inspect
import os
import re
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from functools import cache
from importlib.util import source_from_cache
from pathlib import Path
from types import FrameType
from typing import Any

SOLUTIONS = "the solutions"
OTHER_PROCESS = "lrpmodels in another process"
UNWATCHED = "a profiler, which hides its calls"

CHECKER = ("lrpmodels.solver.certify.check", "lrpmodels.validation.checker")
# What answers may call as a rule: the checker, data and pictures.
FREE = (
    *CHECKER,
    "lrpmodels.instances",
    "lrpmodels.notebook",
    "lrpmodels.output",
    "lrpmodels.heuristics.common.network",
    "lrpmodels.teaching.plots",
    "lrpmodels.teaching.students.instance_from_json",
    "lrpmodels.teaching.students.own_instance",
    "lrpmodels.teaching.table",
)
_LESSONS = Path(__file__).with_name("lessons").resolve()
_STARTS_A_PROCESS = {"subprocess.Popen": 1, "os.system": 0, "os.posix_spawn": 1, "os.exec": 1}  # its command

_watching: list["Watch"] = []


class Borrowed(BaseException):
    """It is no `Exception`, so that `except Exception` does not try again."""


def permits(may_use: Sequence[str], use: str) -> bool:
    if use == OTHER_PROCESS:
        return "lrpmodels" in may_use
    return any(use == name or use.startswith((f"{name}.", f"{name}(")) for name in may_use)


def refusal(use: str) -> str:
    """What the student is told."""
    if use == SOLUTIONS:
        return "It reads or imports the course's solutions. The exercise is to write this yourself."
    path, _, variant = use.rstrip(")").partition("(")
    if (short := path.rpartition(".")[2]) in sys.modules["lrpmodels"].__all__:
        path = f"lrpmodels.{short}"
    called = f"{path} for the variant {variant!r}" if variant else path
    return f"It calls {called}. The exercise is to write this yourself."


class Watch:
    """`use` is the first thing that the watched code did and may not do.

    With `stops`, that ends the code. Reading the solutions, or the lecturer's `private_file`, always does.
    Only a watch that `sees_calls` slows the code.
    """

    def __init__(
        self,
        may_use: Sequence[str],
        private_file: Path | None = None,
        stops: bool = True,
        sees_calls: bool = True,
    ) -> None:
        self.use: str | None = None
        self._may_use, self._private_file, self._stops = may_use, private_file, stops
        self._sees_calls = sees_calls and "lrpmodels" not in may_use

    def run(self, function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Any:
        with self.files(), self._calls() if self._sees_calls else nullcontext():
            value = function(*arguments, **keywords)
            return list(value) if isinstance(value, Iterator) else value

    @contextmanager
    def files(self) -> Iterator[None]:
        _listen()
        _watching.append(self)
        try:
            yield
        finally:
            _watching.remove(self)

    @contextmanager
    def _calls(self) -> Iterator[None]:
        before = sys.getprofile(), threading.getprofile()
        threading.setprofile(self._on_event)
        sys.setprofile(self._on_event)
        try:
            yield
        finally:
            is_watched = sys.getprofile() == self._on_event
            sys.setprofile(before[0])
            threading.setprofile(before[1])
            if not is_watched:
                self.use = self.use or UNWATCHED

    def _on_event(self, frame: FrameType, event: str, _: object) -> None:
        if event == "call" and (name := _offered(frame)) and _is_called_by_student(frame):
            variant = frame.f_locals.get("variant") if name.startswith("lrpmodels.formulations.") else None
            is_lesson = name.startswith("lrpmodels.teaching.lessons.")
            self._note(SOLUTIONS if is_lesson else f"{name}({variant})" if variant else name)

    def on_audit(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open" and not isinstance(arguments[0], int):
            path = Path(os.path.realpath(os.fsdecode(arguments[0])))
            if path.parent.name == "__pycache__" and re.fullmatch(r"[^.]+\.[^.]+\.pyc", path.name):
                path = Path(source_from_cache(str(path)))
            if path.parent == _LESSONS or path == self._private_file:
                self._note(SOLUTIONS)
        elif event in _STARTS_A_PROCESS:
            command = str(arguments[_STARTS_A_PROCESS[event]])
            if re.search(r"\blrpmodels[\s.'\"]", command):
                self._note(SOLUTIONS if "--solutions" in command else OTHER_PROCESS)

    def _note(self, use: str) -> None:
        if permits(self._may_use, use):
            return
        self.use = use if use == SOLUTIONS else self.use or use
        if self._stops or use == SOLUTIONS:
            raise Borrowed(refusal(use))
        if sys.getprofile() == self._on_event:
            sys.setprofile(None)  # there is no more to learn, so the solver may run at full speed


@cache
def _listen() -> None:
    """Python never removes such a hook, so there is only one."""
    sys.addaudithook(_on_audit)


def _on_audit(event: str, arguments: tuple[Any, ...]) -> None:
    if _watching:
        _watching[-1].on_audit(event, arguments)


def _our_module(frame: FrameType) -> str | None:
    """None for the core, which every answer may call and which solves nothing."""
    name = frame.f_globals.get("__name__")
    if type(name) is not str or not name.startswith("lrpmodels.") or name.startswith("lrpmodels.core."):
        return None
    return name if getattr(sys.modules.get(name), "__dict__", None) is frame.f_globals else None


def _offered(frame: FrameType) -> str | None:
    """The full name of a function of ours that is called by name, and not by Python or as a callback."""
    if (module := _our_module(frame)) is None or module == __name__:
        return None
    code = frame.f_code
    is_implicit = code.co_name.startswith("__") or code.co_flags & inspect.CO_GENERATOR
    return None if is_implicit or "<" in code.co_qualname else f"{module}.{code.co_qualname}"


def _is_called_by_student(frame: FrameType) -> bool:
    """Libraries in between do not count: Pyomo calls our rules, and `functools` passes calls on."""
    caller = frame.f_back
    while caller and not _our_module(caller) and _is_library(caller):
        caller = caller.f_back
    return caller is None or _our_module(caller) in (None, __name__)


def _is_library(frame: FrameType) -> bool:
    module = str(frame.f_globals.get("__name__"))
    is_installed = "-packages" in frame.f_code.co_filename or module.startswith("lrpmodels.core.")
    return is_installed or module.partition(".")[0] in sys.stdlib_module_names
