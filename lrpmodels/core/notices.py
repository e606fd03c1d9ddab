"""What the user should know, but is no result and no error. It goes to the logger `lrpmodels`."""

import logging

LOGGER = logging.getLogger("lrpmodels")


def notice(message: str) -> None:
    """As a warning, it shows on standard error unless the program has set up `logging` in its own way."""
    LOGGER.warning("note: %s", message)
