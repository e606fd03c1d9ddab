"""From bytes to text."""

import codecs
import re
from contextlib import suppress

from lrpmodels.core.errors import InputError
from lrpmodels.core.notices import notice

# The marks of UTF-32 come first, as one of them starts like that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x1f]")
# Western words have no four accented letters in a row. Cyrillic, Greek and East Asian code pages do.
_OTHER_SCRIPT = re.compile(rb"[\x80-\xff]{4}")


def decode(content: bytes, file: str, code_page: str | None = None) -> str:
    """Text with plain line ends, from UTF-8, UTF-16, UTF-32, or else from `code_page` or Windows-1252."""
    encoding = _declared_encoding(content)
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if code_page and not encoding:
            text = _decoded_as(content, code_page)
        else:
            text = _decoded_as_windows(content, encoding, error)
            if not _CONTROL_CHARACTER.search(text):
                notice(f"{file} is not UTF-8, so it is read as Windows-1252")
    # DOS ended a file with Ctrl-Z.
    text = text.lstrip("\ufeff").rstrip().removesuffix("\x1a")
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


def _declared_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    # Every layout starts in ASCII, so without a mark UTF-16 shows by every other byte being zero.
    zeros = [byte == 0 for byte in content[:4]]
    if zeros in ([False, True] * 2, [True, False] * 2):
        return "utf-16-be" if zeros[0] else "utf-16-le"
    return None


def _decoded_as(content: bytes, code_page: str) -> str:
    try:
        return content.decode(code_page)
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(f"the text is neither UTF-8 nor {code_page}", place=f"line {line}") from None


def _decoded_as_windows(content: bytes, declared: str | None, error: UnicodeDecodeError) -> str:
    if declared is None and content.decode("utf-8", "ignore").isascii() and not _OTHER_SCRIPT.search(content):
        with suppress(UnicodeDecodeError):
            return content.decode("cp1252")
    if declared is None and b"\0" in content:
        raise InputError("the file is binary, not text")
    before = content[: error.start].decode(declared or "utf-8", "replace")
    cause = f"the text is not valid {(declared or 'utf-8').upper()}; save the file as UTF-8"
    if declared is None:
        cause += ", or name a table's code page, as in --encoding cp1251"
    raise InputError(cause, place=line_at(before, len(before)))
