"""The one error that bad input raises."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input or usage. The message names the `file`, the `place` in it and the `cause`, where known.

    `key` is the way to the offending value, such as `("customers", 3, "demand")`, from which a reader
    finds the line.
    """

    def __init__(
        self,
        cause: str,
        *,
        file: str | None = None,
        place: str | None = None,
        key: tuple[str | int, ...] = (),
    ) -> None:
        super().__init__(cause)
        self.cause = cause
        self.file = file
        self.place = place
        self.key = key

    def __str__(self) -> str:
        where = ", ".join(part for part in (self.file, self.place) if part)
        return f"{where}: {self.cause}" if where else self.cause


def suggestion(word: object, known: Iterable[str]) -> str:
    """End a message about an unknown word with the nearest known one, or else with all of them."""
    choices = list(known)
    nearest = get_close_matches(str(word).lower(), choices, n=1)
    return f"did you mean {nearest[0]!r}?" if nearest else f"choose from {', '.join(choices)}"
