"""A user's function in a form that can travel to another process, or to a machine with another disk."""

import hashlib
import importlib.machinery
import importlib.util
import inspect
import pickle
import sys
import traceback
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from lrpmodels.core.errors import InputError, suggestion
from lrpmodels.core.user_code import pickled_by_value, sources_of
from lrpmodels.lab.workers.worker import scratch

GivenFunction = str | Callable[..., Any]


@dataclass(frozen=True, kw_only=True)
class Code:
    """Either the `sources` of a file and of the modules beside it that it imports, or a `pickled` object."""

    name: str
    checksum: str
    path: Path | None = None
    sources: Mapping[str, bytes] = field(default_factory=dict, repr=False)
    pickled: bytes = field(default=b"", repr=False)

    def load(self) -> Callable[..., Any]:
        """Only a worker does this, as it runs the user's code."""
        file = str(self.path) if self.path else self.name
        try:
            if self.path is None:
                return pickle.loads(self.pickled)
            module = _imported(self._on_this_disk(self.path), self.checksum)
        except (Exception, SystemExit) as error:
            raise InputError(f"cannot be loaded: {described(error)}", file=file) from None
        functions = [name for name, value in vars(module).items() if callable(value) and name[0] != "_"]
        if not callable(found := getattr(module, self.name, None)):
            hint = suggestion(self.name, functions) if functions else "it defines none"
            raise InputError(f"there is no function {self.name!r}; {hint}", file=file)
        return found

    def _on_this_disk(self, path: Path) -> Path:
        with suppress(OSError):
            if all((path.parent / name).read_bytes() == text for name, text in self.sources.items()):
                return path
        folder = scratch() / self.checksum[:16]
        for name, text in self.sources.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(text)
        return folder / path.name


def code_of(given: GivenFunction) -> Code:
    """From `FILE.py:FUNCTION`, or from the function itself."""
    if callable(given):
        return _pickled(given)
    file, _, name = str(given).rpartition(":")
    if not file or not name.isidentifier():
        raise InputError(f"a function is named as FILE.py:FUNCTION, not as {str(given)!r}")
    path = Path(file).expanduser().absolute()
    if not path.is_file():
        raise InputError("there is no such file", file=file)
    sources = sources_of(path)
    checksum = hashlib.sha256(b"".join(sources[name] for name in sorted(sources))).hexdigest()
    return Code(name=name, checksum=checksum, path=path, sources=sources)


def described(error: BaseException) -> str:
    """The error in a line, and then the last frames of its traceback that are not ours."""
    frames = [
        frame
        for frame in traceback.extract_tb(error.__traceback__)
        if Path(frame.filename).parent != Path(__file__).parent and not frame.filename.startswith("<frozen")
    ]
    return f"{type(error).__name__}: {error}\n{''.join(traceback.format_list(frames[-4:]))}".strip()[:4000]


def _imported(path: Path, checksum: str) -> Any:
    name = path.stem
    if name in sys.modules and getattr(sys.modules[name], "__file__", None) != str(path):
        name += f"_{checksum[:8]}"
    if name not in sys.modules:
        sys.path.insert(0, str(path.parent))
        loader = importlib.machinery.SourceFileLoader(name, str(path))
        spec = importlib.util.spec_from_file_location(name, path, loader=loader)
        assert spec
        sys.modules[name] = importlib.util.module_from_spec(spec)
        # Python's cached bytecode misses an edit that keeps the file's size within one second.
        exec(compile(path.read_bytes(), path, "exec"), vars(sys.modules[name]))
    return sys.modules[name]


def _pickled(function: Callable[..., Any]) -> Code:
    inner = function.func if isinstance(function, partial) else function
    name = getattr(inner, "__name__", type(inner).__name__)
    try:
        pickled = pickled_by_value(function, inspect.getmodule(inner))
    except Exception as error:
        cause = f"{name} cannot be sent to another process ({error}); name it as FILE.py:FUNCTION"
        raise InputError(cause) from None
    return Code(name=name, checksum=hashlib.sha256(pickled).hexdigest(), pickled=pickled)
