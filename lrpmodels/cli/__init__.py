"""The command line: each verb is a thin layer over a function of `lrpmodels`."""

import logging
import os
import sys
import threading

from lrpmodels.cli.endings import treat_sigterm_as_ctrl_c
from lrpmodels.cli.streams import harden_streams
from lrpmodels.core.notices import LOGGER

__all__ = ["main"]


def main() -> None:
    harden_streams()
    LOGGER.addHandler(logging.lastResort)  # type: ignore[arg-type]  # whatever a library does to the root logger
    try:
        treat_sigterm_as_ctrl_c()
        from lrpmodels.cli.app import run

        status = run(sys.argv[1:])
    except KeyboardInterrupt:
        status = 130
    # HiGHS cannot be stopped inside a large LP, and a normal exit would wait for its abandoned thread.
    if any(thread.name == "HiGHS" for thread in threading.enumerate()):
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(status)
    sys.exit(status)
