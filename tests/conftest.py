import logging
import os
import signal
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

# pytest's own handlers would hide the notices from standard error, where a user sees them.
logging.getLogger("lrpmodels").addHandler(logging.lastResort)

# A background job ignores Ctrl-C and passes that on, so a test that sends one to a child would wait for ever.
if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def benchmarks():
    """The folder of public benchmark files, which are not ours to ship."""
    folder = os.environ.get("LRP_BENCHMARKS")
    if not folder:
        pytest.skip("LRP_BENCHMARKS names no folder of public benchmarks")
    return Path(folder).resolve()
