"""How large input may be. Far above real use, these keep a wrong file from filling the memory."""

from lrpmodels.core.errors import InputError

MOST_BYTES = 256 * 2**20
MOST_UNPACKED_BYTES = 512 * 2**20  # of a workbook
MOST_LINES = 5_000_000  # outside JSON
MOST_CELLS = 26_000_000  # of one table; enough for the largest matrix
MOST_RECORDS = 1_000_000  # of customers, and likewise of depots and of vehicles
MOST_MATRIX_PLACES = 5_000
MOST_NESTING = 50


def within(limit: int, size: float, what: str) -> None:
    """Refuse a `size` above the `limit`. `what` names the things that are counted."""
    if size > limit:
        raise InputError(f"there are more than {limit:,} {what}, which is the limit")
