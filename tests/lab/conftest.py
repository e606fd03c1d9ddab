from pathlib import Path

import pytest

from lrpmodels.lab.audit import auditor
from lrpmodels.lab.workers.worker import Worker


@pytest.fixture(scope="session")
def subjects():
    return Path(__file__).parents[1] / "data" / "subjects"


class Here(Worker):
    def call(self, function, *arguments, limit):
        return function(*arguments)


@pytest.fixture
def in_process(monkeypatch):
    """Audits run their subject in this process, which saves each of them importing Pyomo."""
    monkeypatch.setattr(auditor, "Worker", Here)
