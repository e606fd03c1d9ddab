"""One number as people type it: 1,234.5 or 1.234,5 or € 1 234,- or (12) or 40°25'N."""

import re
from typing import NamedTuple

from lrpmodels.instances.tables.units import UNITS, Unit

_LONGEST = 400
_PLAIN_FORMS = str.maketrans("０１２３４５６７８９．，－−–‐’′″º\u202f\u2009", "0123456789.,----''\"°  ")
# The point of "Rs.500" belongs to the currency.
_PARTS = re.compile(r"([^0-9]*?)((?:(?<![A-Za-z])[.,])?[0-9][0-9.,' ]*(?:[eE][+-]?[0-9]+)?)(.*)")
_SEXAGESIMAL = re.compile(r"""(-?)(\d{1,3}) ?° ?(\d\d?(?:\.\d+)?) ?'(?: ?(\d\d?(?:\.\d+)?) ?(?:"|''))?""")


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    ungrouped = rf"\d*(?:[{decimal}]\d*)?(?:[eE][+-]?\d+)?"
    thousands = rf"[1-9]\d{{0,2}}([{group}' ])\d{{3}}(?:\1\d{{3}})*"
    lakhs = rf"[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}" if group == "," else "(?!)"
    return re.compile(rf"{ungrouped}|(?:{thousands}|{lakhs})(?:[{decimal}]\d*)?")


_NUMERALS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


class Reading(NamedTuple):
    """A numeral's value under each decimal mark that it allows. "1,234" allows both, and "1,23" one."""

    values: dict[str, float]
    unit: Unit | None

    @property
    def is_ambiguous(self) -> bool:
        return len(set(self.values.values())) > 1


def reading_of(text: str) -> Reading | None:
    """A number with any sign and unit around it, or None if the text is no such thing."""
    found = _PARTS.fullmatch(text.translate(_PLAIN_FORMS)) if len(text) <= _LONGEST else None
    if found is None:
        return None
    before, digits, after = (part.strip() for part in found.groups())
    if digits[-1] in ".,":
        after = after.lstrip("-")  # a dash in place of the cents
    # With \0 in place of the digits: at most one sign, or brackets around them, as accountants write a loss.
    signed = re.fullmatch(r"([^-+()]*)([-+]?|\([^-+()]*\))([^-+()]*)", f"{before}\0{after}")
    if signed is None or (signed[2][:1] == "(" and "\0" not in signed[2]) or signed[3].strip()[:1].isdigit():
        return None
    word = re.sub(r"[-+()\0]", " ", signed[0]).strip(" .").lower().replace("³", "3").replace("²", "2")
    if word and (word not in UNITS or UNITS[word].dimension in ("share", "period")):
        return None
    sign = -1.0 if signed[2][:1] in ("-", "(") else 1.0
    values = {
        mark: sign * float(re.sub(rf"[^0-9eE+\-{mark}]", "", digits).replace(",", "."))
        for mark, numeral in _NUMERALS.items()
        if numeral.fullmatch(digits)
    }
    return Reading(values, UNITS.get(word)) if values else None


def degrees_of(text: str, hemispheres: str) -> float | None:
    """`hemispheres` is "NS" or "EW". No angle has thousands, so either mark is a decimal one."""
    text = text[: _LONGEST + 1].translate(_PLAIN_FORMS).replace(",", ".")
    letter = next((end for end in (text[:1], text[-1:]) if end and end.upper() in hemispheres), "")
    text = (text.removeprefix(letter) if text.startswith(letter) else text.removesuffix(letter)).strip()
    if found := _SEXAGESIMAL.fullmatch(text):
        minutes, seconds = float(found[3]), float(found[4] or 0)
        if max(minutes, seconds) >= 60:
            return None
        angle = (-1 if found[1] else 1) * (int(found[2]) + minutes / 60 + seconds / 3600)
    elif (reading := reading_of(text.removesuffix("°"))) and not reading.unit and "." in reading.values:
        angle = reading.values["."]
    else:
        return None
    if letter and angle < 0:
        return None
    return -angle if letter.upper() == hemispheres[1] else angle
