"""The spreadsheets in tests/data/tables, from the command line."""

import json
import shutil
from pathlib import Path

import openpyxl
import pytest

import lrpmodels

SOLVE = "solve --vehicle-capacity 1400 --method brute-force --json"
FIRST_PAIR = "--customers customers.csv --depots depots.csv"
OPTIMUM = pytest.approx(2148.2604, abs=5e-5)


@pytest.fixture(autouse=True)
def _tables(tmp_path):
    shutil.copytree(Path(__file__).parents[1] / "data" / "tables", tmp_path, dirs_exist_ok=True)


@pytest.mark.parametrize(
    ("tables", "depot", "said"),
    [
        (FIRST_PAIR, "Nave Este", "6 customers, with id, name, lat, lon, demand"),
        ("--customers customers-export.csv --depots depots.csv", "Nave Este", "not used: 'VISITS'"),
        ("--customers customers.csv --depots depots-no-ids.csv", "D3", "opening_cost = 'ANNUAL COST'"),
        ("--customers customers.csv --depots depots-european.csv", "Nave Este", "read as Windows-1252"),
        (
            '--customers customers-two-demands.csv --depots depots.csv --column "demand=demand 2025"',
            "Nave Este",
            "not used: 'demand 2026'",
        ),
    ],
)
def test_each_form_has_the_same_optimum(cli, tables, depot, said):
    answer = cli(f"{SOLVE} {tables}")
    assert (answer.status, answer.json["status"], answer.json["cost"]) == (0, "optimal", OPTIMUM)
    assert {route["depot"] for route in answer.json["routes"]} == {depot} and said in answer.err
    assert any("007" in route["customers"] for route in answer.json["routes"])


def test_a_speed_on_any_instance(cli):
    for source, speed in (("bakeries", 0.75), ("tiny", 45), (f"{FIRST_PAIR} --vehicle-capacity 1400", 0.75)):
        assert cli(f"convert {source} timed.json --speed 45").status == 0
        assert json.loads(Path("timed.json").read_text())["travel_time"] == {"speed": speed}
    assert "speed must be above 0" in cli("solve tiny --speed 0").err


def test_a_time_matrix_is_for_tables(cli):
    Path("times.csv").write_text(Path("road-km.csv").read_text().replace("km", "min"))
    assert cli(f"convert {FIRST_PAIR} --vehicle-capacity 1400 timed.json --time-matrix times.csv").status == 0
    assert "matrix" in json.loads(Path("timed.json").read_text())["travel_time"]
    assert "--time-matrix is for tables" in cli("solve tiny --time-matrix times.csv").err


@pytest.mark.parametrize("matrix", ["road-km.csv", "road-list.csv"])
def test_a_matrix_is_matched_by_label(cli, matrix):
    answer = cli(f"{SOLVE} {FIRST_PAIR} --matrix {matrix}")
    assert answer.json["cost"] == pytest.approx(2167.3) and "2 blank or absent distance(s)" in answer.err


@pytest.mark.parametrize(
    ("customers", "message"),
    [("two-demands", "'demand 2025', 'demand 2026'"), ("blank-demand", "line 4, column 'demand'")],
)
def test_a_doubt_is_status_2(cli, customers, message):
    answer = cli(f"{SOLVE} --customers customers-{customers}.csv --depots depots.csv")
    assert (answer.status, answer.out) == (2, "") and message in answer.err.splitlines()[-1]


def test_names_stay_text_in_every_report_and_workbook(cli):
    cli(f"{SOLVE} {FIRST_PAIR} -o plan.xlsx -o plan.csv -o plan.geojson --report plan.html --plot plan.svg")
    cli(f"convert {FIRST_PAIR} --vehicle-capacity 1400 template.xlsx")
    for name in ("plan.xlsx", "template.xlsx"):
        texts = {
            cell.value
            for page in openpyxl.load_workbook(name)
            for row in page
            for cell in row
            if cell.data_type == "s"
        }
        assert {"007", "=Mercado Norte", "<b>Flores</b> & Más"} <= texts
    assert ",'=Mercado Norte," in Path("plan.csv").read_text(encoding="utf-8-sig")
    for name in ("plan.html", "plan.svg"):
        text = Path(name).read_text(encoding="utf-8")
        assert "&lt;b&gt;Flores&lt;/b&gt; &amp; Más" in text and "<b>" not in text
    for name in ("plan.xlsx", "plan.csv", "plan.geojson"):
        assert cli(f"check template.xlsx {name} --json").json["cost"] == OPTIMUM


def test_names_do_not_reach_latex_or_lp_files(cli):
    Path("odd.csv").write_text('id,lat,lon,demand\n"\\input{x} $%\nend",40.4,-3.7,1\nb,40.5,-3.7,1\n')
    answer = cli(
        "model --customers odd.csv --depots depots.csv --vehicles vehicles.csv --name '\\input{y}' "
        "--latex --output model.lp --time-limit 0"
    )
    assert answer.status == 0 and "align" in answer.out
    assert "input" not in answer.out + Path("model.lp").read_text(encoding="utf-8")


def test_every_setting_is_a_flag(cli):
    flags = (
        "--vehicle-capacity 9 --vehicle-cost 8 --vehicle-count 7 --max-length 6 --opening-cost 5 "
        "--depot-capacity inf --max-depots 2 --cost-per-distance 0.5 --name Madrid --metric haversine "
        "--scale 1.3 --rounding ceil --decimals 1 --keep-open 'Nave Este' --keep-closed 'Almacén Sur'"
    )
    found = cli(f"convert {FIRST_PAIR} {flags} --json").json
    assert found["vehicles"] == [{"id": "V1", "capacity": 9, "cost": 8, "count": 7, "max_length": 6}]
    assert found["depots"][2] == {
        "id": "Nave Este",
        "lat": 40.43,
        "lon": -3.6,
        "opening_cost": 5,
        "status": "open",
    }
    assert found["distance"] == {"metric": "haversine", "scale": 1.3, "rounding": "ceil", "decimals": 1}
    assert (found["name"], found["max_depots"], found["cost_per_distance"]) == ("Madrid", 2, 0.5)
    assert found["depots"][1]["status"] == "closed"


def test_flags_change_a_workbook_and_some_change_any_instance(cli):
    cli(f"convert {FIRST_PAIR} --vehicles vehicles.csv plan.xlsx")
    assert cli("convert plan.xlsx --vehicle-cost 3 --json").json["vehicles"][1] == {
        "id": "truck",
        "capacity": 2500,
        "cost": 3,
        "count": 1,
    }
    assert "matrix" in cli("convert plan.xlsx --matrix road-km.csv --json").json["distance"]
    assert cli("convert tiny --max-depots 1 --json").json["max_depots"] == 1


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"{SOLVE} {FIRST_PAIR} --output customers.csv", "would overwrite the instance"),
        (
            f"{SOLVE} {FIRST_PAIR} --matrix road-km.csv -o a.json -o ./road-km.csv",
            "would overwrite the instance",
        ),
        (
            f"convert {FIRST_PAIR} --vehicle-capacity 1 depots.csv --layout json",
            "would overwrite the instance",
        ),
        (f"{SOLVE} {FIRST_PAIR} --column demand", "FIELD=HEADER"),
        (f"{SOLVE} {FIRST_PAIR} --keep-open Nave", "there is no depot 'Nave'"),
        (f"{SOLVE} --customers depots.csv --depots customers.csv", "no filled column is the demand"),
        ("solve customers.csv", "Tables go to --customers and --depots"),
        ("convert tiny --layout xlsx", "needs a file"),
    ],
)
def test_misuse(cli, line, message):
    answer = cli(line)
    assert answer.status == 2 and message in answer.err


def test_what_if_prints_a_table_or_json_and_draws(cli):
    line = f"{FIRST_PAIR} --vehicle-capacity 1400 --method brute-force"
    kept = cli(f"what-if keep {line} --keep-closed 'Nave Este' --plot keep.svg")
    assert kept.status == 0 and "Keeping Nave Este closed costs" in kept.out and "2148.26" in kept.out
    assert "Keeping Nave Este closed" in Path("keep.svg").read_text(encoding="utf-8")
    Path("plan.json").write_text(json.dumps(cli(f"{SOLVE} {FIRST_PAIR}").json))
    varied = cli(f"what-if demand {line} --plan plan.json --level 1 --spread 0 --json").json
    assert [(it["depots"], it["cost"]) for it in varied["scenarios"]] == [(["Nave Este"], OPTIMUM)]
    assert [it["value"] for it in cli(f"what-if depots {line} --fewest 2 --json").json["scenarios"]] == [2, 3]
    assert cli(f"what-if sequential {line} --json").json["scenarios"][0]["cost"] == OPTIMUM
    assert cli(f"what-if demand {line} --use 'Almacén Sur' --level 9").status == 1


def test_what_if_finds_a_bad_path_first(cli, monkeypatch):
    monkeypatch.setattr(lrpmodels, "what_if_depots", lambda *_, **__: pytest.fail("the study began"))
    assert cli("what-if depots tiny --plot nowhere/a.png").status == 2


def test_a_number_in_the_matrix_may_stand_for_no_road(cli, tmp_path):
    (tmp_path / "shops.csv").write_text("id,demand\nShop,1\n")
    (tmp_path / "sites.csv").write_text("id,opening_cost\nSite,5\n")
    (tmp_path / "km.csv").write_text(",Site,Shop\nSite,0,2\nShop,999,0\n")
    line = "solve --customers shops.csv --depots sites.csv --matrix km.csv --vehicle-capacity 1 --json"
    assert cli(f"{line} --method brute-force").json["cost"] == 1006
    assert cli(f"{line} --method brute-force --no-link 999").json["status"] == "infeasible"
