"""The audit as one line of a test. A failure shows the minimal instance and both plans."""

from typing import Any

from lrpmodels.lab.audit import audit
from lrpmodels.lab.audit.findings import Audit
from lrpmodels.lab.workers.code import GivenFunction

__all__ = ["assert_command_passes", "assert_formulation_passes", "assert_heuristic_passes"]

_INSTANCES = 200  # so that a quick subject makes a quick test


def assert_heuristic_passes(heuristic: GivenFunction, **options: Any) -> Audit:
    """Audit a heuristic and return the `Audit`, or raise `AssertionError` with the counterexample.

    The arguments are those of `lrpmodels.audit`, but `instances` is 200 unless given.
    """
    __tracebackhide__ = True
    return _assert_passes(heuristic=heuristic, **options)


def assert_command_passes(command: str, **options: Any) -> Audit:
    """Audit a command and return the `Audit`, or raise `AssertionError` with the counterexample.

    The arguments are those of `lrpmodels.audit`, but `instances` is 200 unless given.
    """
    __tracebackhide__ = True
    return _assert_passes(command=command, **options)


def assert_formulation_passes(formulation: GivenFunction, **options: Any) -> Audit:
    """Audit a formulation and return the `Audit`, or raise `AssertionError` with the counterexample.

    The arguments are those of `lrpmodels.audit`, but `instances` is 200 unless given.
    """
    __tracebackhide__ = True
    return _assert_passes(formulation=formulation, **options)


def _assert_passes(instances: int = _INSTANCES, **options: Any) -> Audit:
    __tracebackhide__ = True
    found = audit(instances=instances, **options)
    if found.interrupted:
        raise KeyboardInterrupt
    if not found.passed:
        raise AssertionError(str(found))
    return found
