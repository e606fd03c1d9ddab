import math
import signal
from concurrent.futures import ThreadPoolExecutor

import pytest

from lrpmodels.core.budget import Aside, Budget, Watched


def budget_at(seconds, *arguments):
    """A budget whose clock already shows so many seconds. The tests use hours, so that speed is no matter."""
    budget = Budget(*arguments)
    budget.refund(-seconds)
    return budget


def test_time_runs_out_at_the_limit():
    assert Budget(0).expired()
    assert budget_at(7201, 7200).remaining() == 0
    assert 3000 < budget_at(3600, 7200).remaining() <= 3600
    assert budget_at(1e9).remaining() == math.inf


def test_a_portion_ends_with_the_whole_at_the_latest():
    whole = budget_at(3600, 9000)
    assert 3000 < whole.portion(3600).remaining() <= 3600
    assert whole.portion(1e9).remaining() <= 5400
    assert whole.portion(0).expired() and not whole.expired()


def test_a_portion_shares_refunds_progress_and_ctrl_c():
    whole = budget_at(7201, 7200)
    stage = whole.portion(3600)
    stage.refund(3600)
    stage.report(cost=5)
    assert not whole.expired() and whole.history[-1].cost == 5
    whole.interrupt()
    assert stage.expired()


def test_only_improvements_are_recorded():
    heard = []
    budget = Budget(on_progress=heard.append)
    for cost, bound in [(None, None), (9, None), (10, None), (None, 0), (8, 4), (8, 3)]:
        budget.report(cost, bound)
    assert [(step.cost, step.lower_bound) for step in heard] == [(9, None), (9, 0), (8, 4)]
    assert budget.history == tuple(heard)


def test_the_first_ctrl_c_ends_the_budget_and_the_second_raises():
    before, budget = signal.getsignal(signal.SIGINT), Budget()
    with budget.stopping_on_ctrl_c():
        signal.raise_signal(signal.SIGINT)
        assert budget.interrupted and budget.expired()
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
    assert signal.getsignal(signal.SIGINT) is before


def test_sigterm_is_heard_as_ctrl_c_unless_the_program_handles_it():
    budget = Budget()
    with Budget().stopping_on_ctrl_c(), budget.stopping_on_ctrl_c():
        signal.raise_signal(signal.SIGTERM)
    assert budget.interrupted and signal.getsignal(signal.SIGTERM) == signal.SIG_DFL

    heard, budget = [], Budget()
    signal.signal(signal.SIGTERM, lambda *_: heard.append("own"))
    with budget.stopping_on_ctrl_c():
        signal.raise_signal(signal.SIGTERM)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    assert heard == ["own"] and not budget.interrupted


def test_a_pool_can_still_end_its_workers(monkeypatch):
    monkeypatch.setattr("multiprocessing.parent_process", object)
    with Budget().stopping_on_ctrl_c():
        assert signal.getsignal(signal.SIGTERM) == signal.SIG_DFL


def test_another_thread_may_run_without_hearing_ctrl_c():
    def handler_within():
        with Budget().stopping_on_ctrl_c():
            return signal.getsignal(signal.SIGINT)

    with ThreadPoolExecutor() as pool:
        assert pool.submit(handler_within).result() is signal.getsignal(signal.SIGINT)


def test_what_is_reported_aside_never_reaches_the_run_even_when_it_is_watched():
    heard = []
    whole = Budget(on_progress=heard.append)
    whole.report(cost=5, lower_bound=5)
    other = Watched(Aside(whole), lambda cost, bound: cost == bound)
    assert not other.expired()
    other.portion(3600).report(cost=9, lower_bound=9)
    assert other.expired() and [step.lower_bound for step in (*heard, *whole.history)] == [5, 5]
    whole.interrupt()
    assert Aside(whole).expired()
