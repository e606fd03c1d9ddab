"""Files that start like one of our layouts, but say something else."""

from pathlib import Path

import pytest

from lrpmodels import InputError, read_instance, solve
from lrpmodels.core.instance import ignored_rules
from lrpmodels.instances.layouts import two_files
from lrpmodels.instances.layouts.detection import parse_instance

INPUTS = Path(__file__).parents[1] / "data" / "inputs"


def test_comments_give_the_order_of_the_columns(caplog):
    assert solve(read_instance(INPUTS / "smio-other-order.txt")).cost == 75
    assert "read as a comment names them, 'id demand x y'" in caplog.text


@pytest.mark.parametrize(
    "comment", ["id demand x y", "Customers: ID, Demand (kg), X_coord, Y_coord", "demand x y"]
)
def test_ways_to_name_the_columns(comment):
    (customer,) = two_files.parse_customers(f"# {comment}\n1 6 23 14")
    assert (customer.demand, customer.x, customer.y) == (6, 23, 14)


@pytest.mark.parametrize("comment", ["x and y in km", "x y are metres", "customer_id x y weight", "seed=1"])
def test_other_comments_change_nothing(comment, caplog):
    assert two_files.parse_customers(f"# {comment}\n1 6 23 14")[0].demand == 14
    assert not caplog.text


@pytest.mark.parametrize("comment", ["id Bedarf x y", "id demand x y\n# id x y demand", "id x y capacity"])
def test_a_doubtful_order_is_refused(comment):
    with pytest.raises(InputError, match=r"line \d: the comment .* names other columns"):
        two_files.parse_customers(f"# {comment}\n1 6 23 14")


@pytest.mark.parametrize("name", ["street-graph.dat", "two-echelon.dat", "periodic.dat"])
def test_a_refusal_allows_that_the_file_is_another_kind(name, refusal):
    message = refusal(INPUTS / name)
    assert "may hold another layout or another problem" in message and "1,000,000" not in message


def test_unread_columns_that_look_like_rules_are_told(sample, caplog):
    cordeau = sample("cordeau.txt").read_text()
    akca = "1 1 10 0 0\n0 0 0\n1 3 4 5\n2 0 0 9 30 {}"
    assert not ignored_rules(parse_instance(cordeau)) and not ignored_rules(parse_instance(akca.format(3)))
    assert not caplog.text
    for text in (cordeau.replace("500 1 2 1 2", "500 1 1 2"), akca.format(2)):
        (sentence,) = solve(parse_instance(text)).details["ignored"]
        assert sentence.startswith("the plan ignores") and sentence in caplog.text
