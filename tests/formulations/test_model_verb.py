import json
import re
import shutil
import subprocess

import highspy
import pytest

from lrpmodels import generate, model, solve, write_instance
from lrpmodels.cli.app import run
from lrpmodels.instances import random_tiny_instance

FOUR = generate(4, 2, seed=1, vehicle_capacity=40)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_instance(FOUR, "four.json")
    return lambda line: (run(line.split()), *capsys.readouterr())


def test_the_text_has_the_papers_equations_in_order_then_the_repairs(cli):
    status, out, _ = cli("model four.json --method prins --variant textbook --fleet-size 2")
    labels = re.findall(r"^ *\((\w+)\)", out, re.MULTILINE)
    assert status == 0 and labels == [*"12345678", "R1", "R2", "9", "10", "11"]
    assert "(4)  Σ_{j ∈ J} d_j f_ij ≤ W_i y_i    ∀ i ∈ I" in out
    # x has 6 × 5 arcs for each of 2 vehicles; y has 2 depots, and f 2 × 4 pairs.
    assert "Variables    70, of which 70 are integer" in out and "LP bound" in out


def test_sizes():
    summary = model(FOUR, "prins", variant="printed", fleet_size=2)
    rows = {equation.label: equation.count for equation in summary.equations}
    assert [rows[label] for label in "2345678"] == [4, 2, 2, 12, 2, 0, 16]
    assert (summary.fleet_size, summary.constraints) == (2, 38)
    # In (8), x_ijk is in both sums.
    assert summary.nonzeros == 4 * 10 + 2 * 20 + 2 * 5 + 12 * 10 + 2 * 8 + 16 * (4 + 5 - 1 + 1)


def test_latex(cli):
    status, out, _ = cli("model four.json --method perl-daskin --latex")
    body = [line for line in out.splitlines() if not line.startswith("%")]
    assert (status, body[1], body[-2]) == (0, r"\begin{align*}", r"\end{align*}")
    assert body[0].endswith(r"\allowdisplaybreaks")
    assert r"& \sum_{k \in V} \sum_{i \in S} X_{ijk} = 1 \quad \forall j \in H \tag{A.1} \\" in body


def test_json(cli):
    status, out, _ = cli("model four.json --json")
    assert status == 0 and json.loads(out) == model(FOUR).to_dict()


@pytest.mark.parametrize("seed", range(5))
def test_every_equation_prints_whatever_the_fields(seed, method):
    summary = model(random_tiny_instance(seed, max_customers=4), method, time_limit=0)
    assert summary.lp_status == "unknown"
    for equation in summary.equations:
        assert "$" not in equation.latex and equation.latex.count("{") == equation.latex.count("}")
        assert "\\" not in equation.text


@pytest.mark.parametrize("extension", [".lp", ".mps"])
@pytest.mark.parametrize("name", ["zero-demand-subtour", "depot-costs"])
def test_a_file_alone_gives_the_optimum(case, tmp_path, name, extension, method, variant):
    path = tmp_path / f"model{extension}"
    model(case(name), method, variant=variant, time_limit=0, output=path)
    highs = highspy.Highs()
    highs.silent()
    highs.resetGlobalScheduler(True)
    highs.setOptionValue("threads", 1)
    highs.readModel(str(path))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(solve(case(name), "brute-force").cost)


@pytest.mark.skipif(not shutil.which("glpsol"), reason="GLPK is not installed")
@pytest.mark.parametrize(("extension", "flag"), [(".lp", "--lp"), (".mps", "--freemps")])
def test_glpk_solves_a_file(case, tmp_path, extension, flag, method, variant):
    instance, path, solution = case("depot-costs"), tmp_path / f"model{extension}", tmp_path / "solution"
    model(instance, method, variant=variant, time_limit=0, output=path)
    subprocess.run(["glpsol", flag, path, "--write", solution], check=True, capture_output=True, timeout=300)
    *_, status, value = next(line for line in solution.read_text().splitlines() if line[0] == "s").split()
    assert (status, float(value)) == ("o", pytest.approx(solve(instance, "brute-force").cost))


@pytest.mark.parametrize("extension", [".lp", ".mps"])
def test_laporte_as_printed_is_infeasible_in_a_file_too(case, tmp_path, extension):
    path = tmp_path / f"model{extension}"
    summary = model(case("cheap-depots"), "laporte", variant="printed", output=path)
    assert (summary.lp_status, summary.lp_bound) == ("infeasible", None)
    highs = highspy.Highs()
    highs.silent()
    highs.resetGlobalScheduler(True)
    highs.setOptionValue("threads", 1)
    highs.readModel(str(path))
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--method prinz", "prins"),
        ("--method search", "no formulation 'search'"),
        ("--variant printed", "flow has no variant"),
        ("--fleet-size 2", "flow has no vehicle index"),
        ("--method prins --fleet-size 0", "the fleet size must"),
        ("--output model.txt", ".lp or .mps"),
        ("--time-limit -1", "the time limit"),
        ("--latex --json", "--latex cannot go with --json"),
    ],
)
def test_bad_usage(cli, flags, message):
    status, out, err = cli(f"model four.json {flags}")
    assert (status, out) == (2, "") and message in err
