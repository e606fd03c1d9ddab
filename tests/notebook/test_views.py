"""What a notebook shows. Jupyter calls these methods and drops their errors, so only a test would notice."""

import base64
import pickle
import re
from dataclasses import replace
from html.parser import HTMLParser

import pyomo.environ as pyo
import pytest

import lrpmodels
from lrpmodels import Customer, Depot, Instance, Route, Solution, Vehicle
from lrpmodels.formulations import prins, set_partitioning
from lrpmodels.formulations.catalogue import NAMES, module_of
from lrpmodels.lab.replication import Replication
from lrpmodels.output.tables import Column, Table

PNG = b"\x89PNG"
MARKUP = '"><script>$x$</script>'
# Two shops 5 from the near depot and 6 apart: one route of 16, and 10 for the depot.
PAIR = Instance(
    [Depot("near", x=0, y=0, opening_cost=10), Depot("far", x=50, y=0, opening_cost=10)],
    [Customer("a", x=3, y=4, demand=1), Customer("b", x=-3, y=4, demand=2)],
    [Vehicle("van", capacity=5)],
    name="pair",
)
NO_PLAN = replace(PAIR, vehicles=[Vehicle("van", capacity=1)])
FROM_AFAR = Solution([Route("far", ["a", "b"])])


class Shown(HTMLParser):
    """A value's HTML as a browser would read it."""

    def __init__(self, value):
        super().__init__()
        self.tags, self.rows, self.pictures, self.text = set(), [], [], ""
        self.feed(value._repr_html_())

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        if tag == "tr":
            self.rows.append([])
        if tag == "img":
            self.pictures.append(base64.b64decode(dict(attributes)["src"].partition(",")[2])[:4])

    def handle_data(self, data):
        self.text += data + "\n"
        if self.lasttag in ("td", "th"):
            self.rows[-1].append(data)


def solved(instance):
    return lrpmodels.solve(instance, "brute-force")


def test_an_instance_has_a_map_and_the_columns_that_it_uses():
    shown = Shown(PAIR)
    assert shown.pictures == [PNG] and "pair: 2 customers, 2 depot sites" in shown.text
    assert ["Depot", "x", "y", "opening_cost"] in shown.rows and ["b", "-3", "4", "2"] in shown.rows


def test_an_instance_shows_its_own_fields_unless_they_are_the_defaults():
    assert (
        "max_depots 1; cost_per_distance 2." in Shown(replace(PAIR, max_depots=1, cost_per_distance=2)).text
    )
    assert "euclidean distances." in Shown(PAIR).text


def test_an_instances_own_numbers_are_not_rounded():
    shop = Customer("shop", x=40.431207, y=-3.7021, demand=1200000)
    assert ["shop", "40.431207", "-3.7021", "1200000"] in Shown(replace(PAIR, customers=[shop])).rows


def test_a_result_has_its_map_costs_and_routes():
    shown = Shown(solved(PAIR))
    assert shown.pictures == [PNG] and "Optimal (proved): cost 26" in shown.text
    assert ["distance", "16"] in shown.rows and shown.rows[-1][:4] == ["1", "near", "3", "16"]


def test_a_result_without_a_proof_says_how_far_off_it_can_be():
    shown = Shown(replace(solved(PAIR), status="feasible", lower_bound=13))
    assert "less than 13, so the gap is 50%" in shown.text and "proved" not in shown.text


@pytest.mark.parametrize(("status", "words"), [("infeasible", "(proved)"), ("unknown", "there may be one")])
def test_a_result_without_a_plan_says_why(status, words):
    result = replace(solved(NO_PLAN), status=status)
    shown = Shown(result)
    assert words in shown.text and result.reason in shown.text and not shown.pictures


def test_a_result_pickles_and_compares_without_its_instance():
    result = solved(PAIR)
    copy = pickle.loads(pickle.dumps(result))
    assert copy == result and b"Instance" not in pickle.dumps(result) and "Instance" not in repr(result)
    assert Shown(copy).rows[-1][:2] == ["1", "near"]


def test_a_plan_and_its_check():
    assert Shown(FROM_AFAR).rows[-1] == ["1", "far", "a → b"]
    assert "0 routes" in Shown(Solution([])).text
    assert "Feasible: cost" in Shown(lrpmodels.check(PAIR, FROM_AFAR)).text
    verdict = lrpmodels.check(PAIR, Solution([Route("near", ["a", "nobody"])]))
    assert all(line in Shown(verdict).text for line in ("Infeasible", *verdict.violations))


def test_bounds():
    assert ["exact", "26"] in [row[:2] for row in Shown(lrpmodels.bound(PAIR, methods=["exact"])).rows]
    assert "There is no plan" in Shown(lrpmodels.bound(NO_PLAN)).text


def test_certificates():
    shown = Shown(lrpmodels.certify(PAIR, FROM_AFAR))
    assert "can be improved" in shown.text and shown.pictures == [PNG] and ["order", "0"] in shown.rows
    assert "infeasible" in Shown(lrpmodels.certify(NO_PLAN, FROM_AFAR)).text


def test_a_study():
    shown = Shown(lrpmodels.what_if_keep(PAIR, closed=["near"], method="brute-force"))
    assert shown.pictures == [PNG] and {row[-1] for row in shown.rows[1:]} == {"near", "far"}


def test_a_failed_audit_shows_its_counterexample():
    def forgetful(instance):
        return Solution([Route(instance.depots[0].id, [instance.customers[0].id])])

    audit = lrpmodels.audit(heuristic=forgetful, max_customers=2)
    shown = Shown(audit)
    assert "FAILED" in shown.text and audit.violations[0] in shown.text and shown.pictures == [PNG]
    assert not Shown(replace(audit, failure=None, counterexample=None)).pictures


def test_a_benchmark(tmp_path):
    shown = Shown(lrpmodels.bench([PAIR], ["brute-force"], seeds=1, store=tmp_path))
    assert "1 run" in shown.text and any("brute-force" in row for row in shown.rows)


def test_a_replication():
    table = Table("Table 1", [Column("case"), Column("ours", ".1f")], [["A<B", 2]], "A note.")
    shown = Shown(Replication(paper="guerra", citation="Guerra (2007)", quick=False, tables=[table]))
    assert shown.rows == Shown(table).rows == [["case", "ours"], ["A<B", "2.0"]] and "A note." in shown.text


def test_a_users_text_stays_text():
    odd = Instance(
        [Depot(MARKUP, x=0, y=0, name=MARKUP)],
        [Customer(MARKUP, x=1, y=1, demand=1)],
        [Vehicle(MARKUP, capacity=1)],
        name=MARKUP,
    )
    result, wrong = solved(odd), Solution([Route(MARKUP, [MARKUP, MARKUP])])
    study = lrpmodels.what_if_keep(odd, open=[MARKUP], method="brute-force")
    for value in (odd, result, result.solution, lrpmodels.check(odd, wrong), study):
        shown = Shown(value)
        assert "script" not in shown.tags and MARKUP in shown.text


def test_a_large_instance_and_its_plan_are_cut_short():
    large = lrpmodels.generate(10_000, 50, seed=1)
    shown = Shown(large)
    assert len(shown.rows) < 30 and "9,988 more" in shown.text and len(repr(large)) < 100
    everyone = [customer.id for customer in large.customers]
    plan = Solution([Route("D1", everyone)] * 3 + [Route("D1", everyone[:100])] * 97)
    assert len(plan._repr_html_()) < 10_000 and len(lrpmodels.check(large, plan)._repr_html_()) < 10_000


def test_an_instance_without_coordinates_is_laid_out():
    shown = Shown(
        Instance.from_matrix([[0, 1, 2], [1, 0, None], [2, 1, 0]], demand=[1, 1], vehicle_capacity=2)
    )
    assert shown.pictures == [PNG] and ["Customer", "demand"] in shown.rows


def test_a_plot_shows_without_pyplot():
    assert lrpmodels.plot(PAIR)._repr_png_().startswith(PNG)


def test_a_models_summary_is_typeset():
    summary = lrpmodels.model(PAIR, "prins", variant="printed", fleet_size=2, time_limit=0)
    assert r"\text{(4)} && \mathtt{depot\_capacity} && \sum_{j \in J} d_j f_{ij}" in summary._repr_latex_()
    assert summary._repr_latex_() in summary._repr_markdown_() and "Vehicles: 2" in summary._repr_markdown_()


@pytest.mark.parametrize("name", NAMES)
def test_a_built_model_is_typeset_as_its_summary_is(name):
    assert (
        module_of(name).build(PAIR)._repr_latex_() == lrpmodels.model(PAIR, name, time_limit=0)._repr_latex_()
    )


def test_set_partitioning_is_typeset():
    assert re.findall(r"\((\d)\)\}", set_partitioning.build(PAIR, [])._repr_latex_()) == [*"1234567"]


def test_a_changed_model_shows_its_changes_and_its_original_does_not():
    original = prins.build(PAIR, "textbook")
    changed = original.clone()
    changed.one_route.deactivate()
    changed.mine = pyo.Constraint(expr=changed.y[0] == 1)
    assert "mine" in changed._repr_latex_() and r"one\_route" not in changed._repr_latex_()
    assert "mine" not in original._repr_latex_() and r"one\_route" in original._repr_latex_()
