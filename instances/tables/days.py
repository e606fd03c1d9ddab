"""Which lines of a table fall on the same day, however its dates are written."""

import re
from contextlib import suppress
from datetime import date, datetime, timedelta

from lrpmodels.instances.layouts.rows import quoted
from lrpmodels.instances.tables.sheets import Column, folded, texts_of, with_dates_as_text

_TIME = re.compile(r"(?:(?<=\d)t|,? |,? at )\d\d?:\d\d.*", re.IGNORECASE)
_BESIDE = re.compile(r"\b(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(?:st|nd|rd|th)\b|\bof\b")
_NUMERIC = re.compile(r"\d\d? \d\d? (\d\d|\d{4})")
_CLEAR = ("%Y %m %d", "%d %b %Y", "%b %d %Y", "%d %B %Y", "%B %d %Y", "%d %b %y", "%Y %b %d")
_SERIALS = range(36526, 54789)  # the years 2000 to 2049, as a spreadsheet counts days
_ISO = "write dates as 2025-01-31"


def days_of(column: Column) -> list[str]:
    """For each cell, its date as in 2025-01-31, or else its text. A time of day is dropped.

    Whether 01/02/2025 is in January does not change the lines that share it. So where no other date of the
    column tells, it stays as it is typed.
    """
    texts = texts_of(with_dates_as_text(column))
    bare = {text: _TIME.sub("", folded(text)) for text in dict.fromkeys(texts)}
    readings = {text: _readings(text) for text in dict.fromkeys(bare.values())}
    orders = {"day first", "month first", "year first"}
    for text, plain in bare.items():
        own = readings[plain]
        if own == {}:
            raise column.error(texts.index(text), f"{quoted(text)} is no date of the calendar; {_ISO}")
        if own and "clear" not in own and not (orders := orders & own.keys()):
            cause = f"{quoted(text)} has its day and month in another order than the dates above it"
            raise column.error(texts.index(text), f"{cause}; {_ISO}")
    dates = {
        plain: {day for order, day in own.items() if order in orders or order == "clear"}
        for plain, own in readings.items()
        if own
    }
    doubtful = next((text for text, plain in bare.items() if len(dates.get(plain, ())) > 1), None)
    if doubtful and any(own and "clear" in own for own in readings.values()):
        either = " or ".join(map(str, sorted(dates[bare[doubtful]])))
        raise column.error(texts.index(doubtful), f"{quoted(doubtful)} may be {either}; {_ISO}")
    first: dict[object, str] = {}
    days = {}
    for text, plain in bare.items():
        if plain not in dates:
            days[text] = first.setdefault(plain, _TIME.sub("", text))
        elif doubtful:
            days[text] = first.setdefault((readings[plain] or {})[min(orders)], plain)
        else:
            days[text] = str(min(dates[plain]))
    return [days[text] for text in texts]


def is_date(day: str) -> bool:
    return re.fullmatch(r"\d{4}-\d\d-\d\d", day) is not None


def _readings(text: str) -> dict[str, date] | None:
    """The date under each order of its numbers that gives one. None is a text that looks like no date."""
    if (serial := re.fullmatch(r"(\d{5})(?:[.,]\d+)?", text)) and int(serial[1]) in _SERIALS:
        return {"clear": date(1899, 12, 30) + timedelta(int(serial[1]))}
    spaced = re.sub(r"^(20\d\d)(\d\d)(\d\d)$", r"\1 \2 \3", _BESIDE.sub(" ", text))
    spaced = " ".join(re.findall(r"\d+|[^\W\d]+", spaced)).replace("sept ", "sep ")
    if numeric := _NUMERIC.fullmatch(spaced):
        year = "%y" if len(numeric[1]) == 2 else "%Y"
        forms = {"day first": f"%d %m {year}", "month first": f"%m %d {year}"}
        forms |= {"year first": "%y %m %d"} if "-" in text else {}
        return {order: day for order, form in forms.items() if (day := _parsed(spaced, form))}
    if day := next(filter(None, (_parsed(spaced, form) for form in _CLEAR)), None):
        return {"clear": day}
    return {} if re.fullmatch(r"\d{4}([-/.])\d\d?\1\d\d?", text) else None


def _parsed(text: str, form: str) -> date | None:
    with suppress(ValueError):
        return datetime.strptime(text, form).date()
    return None
