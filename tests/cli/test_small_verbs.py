from pathlib import Path

import lrpmodels
from lrpmodels.instances import bundled_names, instance_from_dict


def test_generate_has_the_defaults_of_the_function(cli):
    assert instance_from_dict(cli("generate --json").json) == lrpmodels.generate(20, 5)


def test_every_flag_reaches_generate(cli):
    cli(
        "generate --customers 7 --depots 2 --seed 4 --clusters 2 --grid 9 --demand 1 3 --vehicle-capacity 5 "
        "--vehicle-cost 6 --opening-cost 7 8 --tightness 0.9 --scale 2 --rounding floor --name N -o made.json"
    )
    sizes = {"clusters": 2, "grid": 9, "demand": (1, 3), "vehicle_capacity": 5, "tightness": 0.9}
    costs = {"vehicle_cost": 6, "opening_cost": (7, 8), "scale": 2, "rounding": "floor"}
    assert lrpmodels.read_instance("made.json") == lrpmodels.generate(7, 2, 4, name="N", **sizes, **costs)


def test_convert_goes_to_prodhons_layout_and_back(cli):
    cli("generate --name made --output made.json")
    assert cli("convert made.json made.dat").status == 0
    assert Path("made.dat").read_text().split()[:2] == ["20", "5"]
    assert cli("convert made.json --layout prodhon").out == Path("made.dat").read_text()
    assert cli("convert made.dat").out == Path("made.json").read_text()
    assert lrpmodels.convert("made.dat", "again.json") == lrpmodels.read_instance("again.json")


def test_methods_says_what_each_refuses(cli):
    rows = {row["name"]: row for row in cli("methods --json").json["methods"]}
    assert rows["brute-force"]["refuses"] == [] and "max_depots" in rows["tabu"]["refuses"]
    table = cli("methods").out
    assert all(row["summary"] in table for row in rows.values())
    _, *blocks, legend = table.split("\n\n")
    features = {name for line in legend.splitlines()[1:] for name in line[14:].split(", ")}
    assert features == set(rows["brute-force"]["honours"])
    for block in blocks:
        names, options, *lines = block.splitlines()
        honours, refuses = (set(line[14:].split(", ")) - {"none"} for line in lines)
        for row in map(rows.pop, names.split(", ")):
            assert options.split(maxsplit=1) == ["options", ", ".join(row["options"])]
            assert (features - honours if refuses == {"all others"} else refuses) == set(row["refuses"])
    assert not rows


def test_instances_lists_examples_and_sets_that_are_not_here(cli, monkeypatch, tmp_path):
    monkeypatch.setenv("LRP_BENCHMARKS", str(tmp_path))
    listed = cli("instances --json").json
    assert [row["name"] for row in listed["instances"]] == list(bundled_names())
    assert {"name": "prins", "instances": 30, "present": 0} in listed["sets"]
    first = cli("instances list prins --json").json["instances"][0]
    assert (first["name"], first["best_known"], first["path"]) == ("20-5-1", 54793, None)
    assert "tiny" in cli("instances").out and "instances download prins" in cli("instances prins").out


def test_download_takes_a_local_folder_as_it_is(cli, monkeypatch, benchmarks):
    monkeypatch.setenv("LRP_BENCHMARKS", str(benchmarks))
    answer = cli("instances download prins --json").json
    assert answer["folder"] == str(benchmarks / "prins")
    assert len(lrpmodels.read_instance(answer["instances"][0]["path"]).customers) == 20
