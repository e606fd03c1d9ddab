"""Files to bytes and text, and back, with errors that name the file. The parsers never touch a file."""

import math
import os
import re
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from lrpmodels.core.errors import InputError
from lrpmodels.core.notices import notice
from lrpmodels.instances.limits import MOST_BYTES, within

PathLike = str | os.PathLike[str]

ZIP_START = b"PK\x03\x04"
_PACKED = {
    b"\x1f\x8b": "compressed with gzip, not text",
    b"\xd0\xcf\x11\xe0": "an old Office document, or has a password; save it as .xlsx or CSV, without one",
    b"%PDF": "a PDF document, not text",
}
_UNICODE = ["utf_8", "utf_16", "utf_32"]  # the last two by their byte order mark
_UNMARKED = ["utf_16_le", "utf_16_be"]
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x1f]")


@contextmanager
def naming(path: PathLike) -> Iterator[None]:
    """Any `InputError` from within the block names the file."""
    try:
        yield
    except InputError as error:
        error.file = error.file or os.fspath(path)
        raise


@contextmanager
def text_of(path: PathLike) -> Iterator[str]:
    """A file's text, for a block whose errors name the file."""
    with naming(path):
        content = bytes_of(path)
        if content.startswith(ZIP_START):
            raise InputError("the file is a zip archive or a workbook, not text")
        yield decode(content, os.fspath(path))


def stem_of(path: PathLike) -> str:
    # A file's name may hold bytes that are no text.
    return Path(path).stem.encode(errors="replace").decode()


def bytes_of(path: PathLike) -> bytes:
    """The content of a text file or a zip archive. Of any other file, only the start is read."""
    try:
        if Path(path).is_dir():
            raise IsADirectoryError
        with Path(path).open("rb") as stream:
            head = stream.read(4096)
            _refuse_binary(head)
            within(MOST_BYTES, os.fstat(stream.fileno()).st_size, "bytes in the file")
            content = head + stream.read(MOST_BYTES)  # a pipe does not tell its size
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read the file: {_cause(error)}") from None
    within(MOST_BYTES, len(content), "bytes in the file")
    return content


def _refuse_binary(head: bytes) -> None:
    for start, kind in _PACKED.items():
        if head.startswith(start):
            raise InputError(f"the file is {kind}")
    # No encoding has so many zeros in a row.
    if bytes(8) in head and not head.startswith(ZIP_START):
        raise InputError("the file is binary, not text")


def decode(content: bytes, file: str, code_page: str | None = None) -> str:
    """Text with plain line ends, from UTF-8, UTF-16, UTF-32, or else from `code_page` or Windows-1252."""
    from charset_normalizer import from_bytes

    others = [code_page] if code_page else ["cp1252", *_UNMARKED]
    # Its measure of chaos is made for prose, and would refuse names of odd signs, so it has no threshold.
    readings = from_bytes(
        content, cp_isolation=[*_UNICODE, *others], threshold=math.inf, preemptive_behaviour=False
    )
    # Valid UTF-8 is hardly ever an accident, while almost any even number of bytes is valid UTF-16.
    fitting = [name for it in readings if "\0" not in str(it)[:100] for name in it.could_be_from_charset]
    del readings  # each holds a decoded copy
    encoding = min(fitting, key=lambda name: (name != "utf_8", name in _UNMARKED), default=others[0])
    advice = "save the file as UTF-8, or name a table's code page, as in --encoding cp1251"
    try:
        text = _plain_text(content.decode(encoding).lstrip("\ufeff"))
    except UnicodeError:
        raise InputError(
            f"the file is not text in Unicode or {code_page or 'Windows-1252'}; {advice}"
        ) from None
    if encoding in others and not code_page:
        guess = "UTF-16" if encoding in _UNMARKED else "Windows-1252"
        notice(f"{file} is not UTF-8, so it is read as {guess}; if its letters look wrong, {advice}")
    return text


def _plain_text(text: str) -> str:
    # DOS ended a file with Ctrl-Z.
    text = text.rstrip().removesuffix("\x1a")
    text = re.sub(r"(?<!\r)\r+\n|\r", "\n", text) if "\r" in text else text
    if found := _CONTROL_CHARACTER.search(text):
        place = line_at(text, found.start())
        raise InputError(
            f"the file is not plain text: it holds the control character {found[0]!r}", place=place
        )
    if not text.strip():
        raise InputError("the file is empty")
    return text


def line_at(text: str, position: int) -> str:
    line = text.count("\n", 0, position) + 1
    return f"line {line}"


def ensure_writable(path: PathLike) -> None:
    """Raise `InputError` unless a file could be written there. Nothing is left behind or changed."""
    if not str(path):
        raise InputError("the name of a file to write is empty")
    target = Path(path)
    try:
        if target.is_dir() or str(path).endswith(("/", os.sep)):
            raise InputError("cannot be written: it names a folder", file=str(path))
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError("cannot be written: it is read-only", file=str(path))
        if target.is_file() or not target.exists():
            draft = _draft_beside(target.resolve())
            draft.touch(exist_ok=False)
            draft.unlink()
    except FileNotFoundError:
        raise InputError(f"cannot be written: there is no folder {target.parent}", file=str(path)) from None
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", file=str(path)) from None


def write_atomically(path: PathLike, text: str | bytes) -> None:
    """Write bytes or UTF-8 text, so that the file holds either what it held before or all of `text`."""
    content = text.encode() if isinstance(text, str) else text
    try:
        if Path(path).is_dir() or os.fspath(path).endswith(("/", os.sep)):
            raise IsADirectoryError
        if _is_stream(Path(path)):
            with Path(path).open("ab") as stream:
                stream.write(content)
        else:
            _replace(Path(os.path.realpath(path)), content)
    except (OSError, ValueError) as error:
        cause = "its folder does not exist" if isinstance(error, FileNotFoundError) else _cause(error)
        raise InputError(f"cannot write the file: {cause}", file=os.fspath(path)) from None


def _is_stream(path: Path) -> bool:
    """A device or pipe must not be replaced, nor the file to which standard output is redirected."""
    is_handle = re.fullmatch(r"/dev/(stdout|stderr|fd/\d+)", path.as_posix()) is not None
    return is_handle or (path.exists() and not path.is_file())


def _draft_beside(target: Path) -> Path:
    # On Windows, `tempfile` takes a denial for a name that is in use, and tries two billion others.
    return target.with_name(f".lrpmodels-{secrets.token_hex(8)}.tmp")


def _replace(target: Path, content: bytes) -> None:
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError("it is read-only")
    draft = _draft_beside(target)
    try:
        with draft.open("xb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        with suppress(OSError):
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _cause(error: Exception) -> str:
    if isinstance(error, IsADirectoryError):
        return "it is a folder"
    if isinstance(error, FileNotFoundError):
        return "it does not exist"
    return (getattr(error, "strerror", None) or str(error)).lower()
