"""Bytes and text from files and to files. The parsers never touch a file."""

import os
import re
import secrets
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from lrpmodels.core.errors import InputError
from lrpmodels.instances.decoding import decode
from lrpmodels.instances.limits import MOST_BYTES, within

PathLike = str | os.PathLike[str]

ZIP_START = b"PK\x03\x04"
_PACKED = {
    b"\x1f\x8b": "compressed with gzip, not text",
    b"\xd0\xcf\x11\xe0": "an old Office document, or has a password; save it as .xlsx or CSV, without one",
    b"%PDF": "a PDF document, not text",
}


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


def _replace(target: Path, content: bytes) -> None:
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError("it is read-only")
    draft = target.with_name(f".lrpmodels-{secrets.token_hex(8)}.tmp")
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


def _cause(error: Exception) -> str:
    if isinstance(error, IsADirectoryError):
        return "it is a folder"
    if isinstance(error, FileNotFoundError):
        return "it does not exist"
    return (getattr(error, "strerror", None) or str(error)).lower()


def ensure_writable(path: PathLike) -> None:
    """Raise `InputError` unless a file could be written there. Nothing is created or changed."""
    if not str(path):
        raise InputError("the name of a file to write is empty")
    target = Path(path)
    try:
        if target.is_dir() or str(path).endswith(("/", os.sep)):
            raise InputError("cannot be written: it names a folder", file=str(path))
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError("cannot be written: it is read-only", file=str(path))
        if target.is_file() or not target.exists():
            tempfile.TemporaryFile(dir=target.resolve().parent).close()
    except FileNotFoundError:
        raise InputError(f"cannot be written: there is no folder {target.parent}", file=str(path)) from None
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", file=str(path)) from None
