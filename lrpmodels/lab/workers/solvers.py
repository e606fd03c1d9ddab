"""A solver under test: one of our methods with its options, a user's function, or a command."""

import hashlib
import json
import re
import shlex
import shutil
import sys
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

from lrpmodels.core.errors import InputError, suggestion
from lrpmodels.core.options import parameters_from
from lrpmodels.core.version import __version__
from lrpmodels.lab.workers.code import Code, GivenFunction, code_of
from lrpmodels.solver.methods import method_named

LAYOUTS = ("json", "prodhon")
_LABELLED = re.compile(r"(\w[\w.+-]*)=(.+)", re.DOTALL)
_FLAGS = ("--param", "--variant", "--solver", "--workers", "--no-warm-start", "--proof")


@dataclass(frozen=True, kw_only=True)
class SolverUnderTest:
    """It has one of `method`, `code` and `command`. `options` are keywords of `solve`, or of the function."""

    label: str
    method: str | None = None
    code: Code | None = None
    command: tuple[str, ...] = ()
    layout: str = "json"
    options: Mapping[str, Any] = field(default_factory=dict)
    checksum: str = ""  # of its code, so that an edit makes it another solver
    is_model: bool = False  # then the method or the function builds a Pyomo model
    decoder: Code | None = None

    def to_dict(self) -> dict[str, Any]:
        """All that decides what it does. The label does not."""
        what: dict[str, Any] = {"command": list(self.command), "layout": self.layout}
        if not self.command:
            what = {"function": self.code.name} if self.code else {"method": self.method}
        return {**what, "options": dict(self.options), "checksum": self.checksum}

    @property
    def key(self) -> str:
        return json.dumps(self.to_dict(), sort_keys=True)


def method_solver(given: GivenFunction) -> SolverUnderTest:
    """From a function, or from `[LABEL=]NAME` or `[LABEL=]FILE.py:FUNCTION` and flags as `solve` has them."""
    if callable(given):
        code = code_of(given)
        return SolverUnderTest(label=code.name, code=code, checksum=code.checksum)
    if not isinstance(given, str):
        raise InputError(f"a method is a name, FILE.py:FUNCTION or a function, not {given!r}")
    if labelled := _LABELLED.fullmatch(given.strip()):
        return replace(method_solver(labelled[2]), label=labelled[1])
    name, dashes, rest = given.strip().partition(" --")
    options = _options(_words(dashes + rest))
    if ":" not in name and not name.endswith(".py"):
        return replace(our_solver(name.strip(), **options), label=given.strip())
    if others := set(options) - {"parameters"}:
        raise InputError(f"{name} is not one of our methods, so it takes --param but no {others.pop()}")
    code = code_of(name.strip())
    label = f"{Path(name.rpartition(':')[0]).stem}:{code.name}{dashes}{rest}"
    return SolverUnderTest(
        label=label, code=code, options=options.get("parameters", {}), checksum=code.checksum
    )


def our_solver(method: str, **options: Any) -> SolverUnderTest:
    return SolverUnderTest(label=method, method=method, options=options, checksum=_our_checksum(method))


def command_solver(given: str, layout: str = "json") -> SolverUnderTest:
    """From `[LABEL=]PROGRAM {instance}`, split into words as a shell would, but never given to one."""
    if layout not in LAYOUTS:
        raise InputError(f"there is no layout {layout!r} for a command; {suggestion(layout, LAYOUTS)}")
    if not isinstance(given, str):
        raise InputError(f"a command is one text, such as './solver {{instance}}', not {given!r}")
    labelled = _LABELLED.fullmatch(given.strip())
    words = _words(labelled[2] if labelled else given)
    if not any("{instance}" in word for word in words[1:]):
        raise InputError(f"the command {given!r} lacks {{instance}}, which stands for the instance's path")
    label = labelled[1] if labelled else " ".join(Path(word).name for word in words if "{" not in word)
    files = [Path(word) for word in (shutil.which(words[0]) or "", *words[1:]) if _is_file(word)]
    return SolverUnderTest(label=label, command=tuple(words), layout=layout, checksum=_checksum_of(files))


def _words(text: str) -> list[str]:
    lexer = shlex.shlex(text, posix=True)
    lexer.whitespace_split, lexer.commenters = True, ""
    if sys.platform == "win32":  # where a backslash is a part of a path
        lexer.escape = ""
    try:
        return list(lexer)
    except ValueError as error:
        raise InputError(f"{text.strip()!r} cannot be split into words: {str(error).lower()}") from None


def _options(words: list[str]) -> dict[str, Any]:
    options: dict[str, Any] = {}
    assignments = []
    while words:
        flag, _, value = words.pop(0).partition("=")
        if flag not in _FLAGS:
            raise InputError(f"a method takes no {flag!r}; {suggestion(flag, _FLAGS)}")
        if flag == "--no-warm-start":
            options["warm_start"] = False
        elif flag == "--proof":
            if value or (words and not words[0].startswith("--")):
                raise InputError("a method's --proof takes no file, as the store keeps each run's proof")
            options["proof"] = True
        elif not (value := value or (words.pop(0) if words else "")):
            raise InputError(f"a method's {flag} needs a value")
        elif flag == "--param":
            assignments.append(value)
        else:
            options[flag[2:]] = int(value) if flag == "--workers" and value.isdecimal() else value
    return {**options, "parameters": parameters_from(assignments)} if assignments else options


def _is_file(word: str) -> bool:
    with suppress(OSError, ValueError):
        return Path(word).is_file()
    return False


def _checksum_of(files: Iterable[Path]) -> str:
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()


def _our_checksum(method: str) -> str:
    """Of the version, and of the folders that hold the method's code, which a researcher may be changing."""
    row = method_named(method)
    runner = row.runner.partition(":")[0].replace(".", "/") + ".py"
    return f"{__version__}+{_sources_checksum(runner, *row.sources)[:16]}"


@cache
def _sources_checksum(*places: str) -> str:
    """Of these files and folders of the package."""
    paths = [Path(root) / place for root in sys.modules["lrpmodels"].__path__ for place in places]
    return _checksum_of(
        file for path in paths for file in sorted(path.rglob("*.py")) or [path] if file.is_file()
    )
