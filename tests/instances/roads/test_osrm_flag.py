import json

import pytest

from lrpmodels.cli.app import run


@pytest.fixture
def solve(tmp_path):
    """Runs the command on two places, with a password in the URL, and gives its status."""
    (tmp_path / "depots.csv").write_text("id,lat,lon,opening_cost,capacity\nD,0,10.012,0,9\n")
    (tmp_path / "customers.csv").write_text("id,lat,lon,demand\nC,0,10.018,1\n")
    tables = [f"--{part}={tmp_path / part}.csv" for part in ("depots", "customers")]
    fixed = ["solve", *tables, "--vehicle-capacity=9", "--method=brute-force"]
    return lambda url, *flags: run([*fixed, "--osrm", url.replace("//", "//me:s3cret@"), *flags])


def test_a_plan_pays_for_the_way_round_the_block(osrm, solve, tmp_path, capsys):
    files = [tmp_path / "plan.json", tmp_path / "plan.html"]
    assert solve(osrm, "--json", f"--output={files[0]}", f"--report={files[1]}") == 0
    out, err = capsys.readouterr()
    assert json.loads(out)["cost"] == pytest.approx(4 * 1.11, rel=0.01)
    assert "s3cret" not in out + err + "".join(file.read_text(encoding="utf-8") for file in files)


def test_a_refusal_is_one_line(imitation, solve, capsys):
    imitation.fault = lambda _: lambda it: it.send(503, b"")
    assert solve(imitation.url) == 2
    *notes, last = capsys.readouterr().err.splitlines()
    assert all(line.startswith("note: ") for line in notes)
    assert last.endswith(f"the OSRM server at {imitation.url} answers 503 Service Unavailable")
