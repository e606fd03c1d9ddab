import datetime
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lrpmodels import (
    Customer,
    Depot,
    InputError,
    Instance,
    Vehicle,
    read_instance,
    read_tables,
    write_instance,
)
from lrpmodels.core.features import WIDER
from lrpmodels.instances import bundled_names, random_tiny_instance

DATA = Path(__file__).parents[2] / "data"
HEADER = ["id", "lat", "lon", "demand"]
ROWS = [HEADER, ["a", 40.5, -3.5, 10], ["b", 40.25, -3.75, 20]]
SITES = [["id", "lat", "lon"], ["N", 40.75, -3.5]]


def with_cell(reference, value, number_format="General"):
    def edit(page):
        page[reference] = value
        if number_format != "General":
            page[reference].number_format = number_format

    return edit


@pytest.mark.parametrize(
    ("value", "number_format", "id"),
    [(7, "General", "7"), (7, "000", "007"), (7.5, "General", "7.5"), ("007", "@", "007")],
)
def test_an_id_is_the_text_that_its_owner_sees(read, workbook, value, number_format, id):
    assert read(workbook(with_cell("A2", value, number_format), Sheet1=ROWS)).customers[0].id == id


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (
            with_cell("A2", datetime.date(2026, 3, 1)),
            "row 2, column 'id': text is needed, but the cell is the date",
        ),
        (with_cell("A2", 12345678901234567), "has lost digits"),
        (with_cell("D2", datetime.date(2026, 5, 12)), "row 2, column 'demand': a number is needed"),
        (with_cell("D2", True), "the truth value TRUE"),
        (with_cell("D3", "#DIV/0!"), "row 3, column 'demand': a number is needed, but the cell is the error"),
        (with_cell("D3", "=D2*2"), "a formula that was never computed"),
        (with_cell("D3", "1,250"), "may be 1.25 or 1250"),
        (
            lambda page: page.merge_cells("D2:D3"),
            "row 3, column 'demand': a number is needed, but the cell is merged",
        ),
    ],
)
def test_a_cell_that_is_not_what_it_seems(refused, workbook, edit, message):
    answer = refused(workbook(edit, Sheet1=ROWS))
    assert answer.startswith("customers, sheet 'Sheet1', row") and message in answer


def test_a_formula_gives_its_stored_result_but_not_a_stand_in(read, refused, workbook):
    def computed(result):
        return workbook(with_cell("D3", "=D2*4"), (r"<v ?/>|<v></v>", f"<v>{result}</v>"), Sheet1=ROWS)

    assert read(computed(40)).customers[1].demand == 40
    assert "never computed" in refused(computed(0))


def test_titles_totals_and_odd_cells_elsewhere_do_no_harm(read, workbook):
    rows = [
        ["Plan 2026"],
        [],
        [*HEADER, "since"],
        [*ROWS[1], datetime.date(2020, 1, 1)],
        [*ROWS[2], "=1/0", "side note"],
        ["Total", None, None, "=SUM(D4:D5)"],
    ]

    def edit(page):
        page.merge_cells("A1:E1")
        page.merge_cells("A6:C6")

    assert read(workbook(edit, notes=[], Sheet1=rows)).customers == read().customers
    assert read(workbook(edit, Sheet1=rows, notes=[["Ask Finance"]])).customers == read().customers


def test_a_sheet_that_understates_its_size_is_read_whole(read, workbook):
    assert read(workbook(patch=('ref="A1:D3"', 'ref="A1:D2"'), Sheet1=ROWS)).customers == read().customers


def test_hidden_rows_and_columns_are_read_aloud(read, workbook, capsys):
    def hide(page):
        page.row_dimensions[3].hidden = page.column_dimensions["D"].hidden = True

    assert read(workbook(hide, Sheet1=ROWS)).customers == read().customers
    said = capsys.readouterr().err
    assert (
        "row 3: 1 hidden or filtered row(s) are read too" in said and "hidden, but are read: 'demand'" in said
    )


def test_sheets_are_found_by_name(tmp_path, workbook, capsys):
    path = tmp_path / "plan.xlsx"
    fleet, rules = [["type", "capacity"], ["van", 30]], [["Max depots", 1], ["scale", "1,3"]]
    path.write_bytes(
        workbook(Notes=[["x"]], Sites=SITES, Fleet=fleet, Settings=rules, **{"Stores 2026": ROWS})
    )
    instance = read_instance(path)
    assert (instance.name, instance.max_depots, instance.distance.scale, len(instance.customers)) == (
        "plan",
        1,
        1.3,
        2,
    )
    assert "sheets are not used: 'Notes'" in capsys.readouterr().err
    assert read_instance(path, scale=2).distance.scale == 2
    assert read_tables(path, path, path).depots == instance.depots


def test_a_setting_may_be_in_any_case_but_a_name_keeps_its_own(tmp_path, workbook):
    rules = [["Name", "North Sea"], ["Rounding", "Ceil"]]
    (tmp_path / "plan.xlsx").write_bytes(workbook(customers=ROWS, depots=SITES, settings=rules))
    instance = read_instance(tmp_path / "plan.xlsx", vehicle_capacity=30)
    assert (instance.name, instance.distance.rounding) == ("North Sea", "ceil")


def test_a_sheet_in_doubt_must_be_picked(tmp_path, workbook):
    path = tmp_path / "plan.xlsx"
    path.write_bytes(workbook(**{"customers 2025": ROWS, "customers 2026": ROWS[:2], "depots": SITES}))
    with pytest.raises(InputError, match="'customers 2025', 'customers 2026'"):
        read_instance(path, vehicle_capacity=30)
    assert len(read_instance(path, vehicle_capacity=30, customers=f"{path}#Customers 2026").customers) == 1


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([["format", "lrpmodels-workbook/2"]], "newer than this lrpmodels"),
        ([["max_depot", 2]], "row 1: there is no setting 'max_depot'; did you mean 'max_depots'"),
        ([["scale", 2], ["scale", 3]], "row 2: 'scale' is set twice"),
        ([["max_depots", 1.5]], "must be a whole number"),
    ],
)
def test_bad_settings(tmp_path, workbook, rows, message):
    (tmp_path / "plan.xlsx").write_bytes(workbook(customers=ROWS, depots=SITES, settings=rows))
    with pytest.raises(InputError, match=message):
        read_instance(tmp_path / "plan.xlsx", vehicle_capacity=30)


@pytest.mark.parametrize("kind", ["", "-matrix"])
def test_the_stored_workbooks_of_version_1(kind):
    stored = read_instance(DATA / "formats" / f"workbook-1{kind}.xlsx")
    assert stored == read_instance(DATA / "formats" / f"instance-1{kind}.json")


@pytest.mark.parametrize(
    "source", [*bundled_names(), *sorted((DATA / "cases").glob("*.json"))], ids=lambda it: Path(it).stem
)
def test_a_workbook_holds_every_example(tmp_path, source):
    write_instance(instance := read_instance(source), tmp_path / "copy.xlsx")
    assert read_instance(tmp_path / "copy.xlsx") == instance


TEXTS = st.sampled_from(
    ["=1+1", "#N/A", "007", "7", "1,5", "Total", "TRUE", "-", "kg", "id", "a\nb", "<é>&", "'", "depot D1"]
)


@settings(max_examples=40)
@given(st.integers(0, 10**6), st.lists(TEXTS, min_size=6, max_size=6, unique=True), TEXTS, st.floats(0, 1e15))
def test_a_workbook_holds_any_instance_exactly(tmp_path_factory, seed, ids, name, demand):
    instance = random_tiny_instance(seed)
    customers = [
        replace(it, id=id, name=name, demand=demand) for it, id in zip(instance.customers, ids, strict=False)
    ]
    instance = replace(
        instance,
        customers=customers,
        depots=[replace(instance.depots[0], id=name), *instance.depots[1:]],
        name=name,
    )
    write_instance(instance, path := tmp_path_factory.getbasetemp() / "any.xlsx")
    assert read_instance(path) == instance
    assert {cell.data_type for page in openpyxl.load_workbook(path) for row in page for cell in row} <= {
        "s",
        "n",
    }


@pytest.mark.parametrize("seed", range(12))
def test_a_workbook_holds_the_wider_problem(tmp_path, seed):
    write_instance(instance := random_tiny_instance(seed, features=WIDER), tmp_path / "copy.xlsx")
    copy = read_instance(tmp_path / "copy.xlsx")
    assert (copy, copy._ignored) == (instance, ())


@pytest.mark.parametrize(
    "ids", [("all", "a", "A"), ("a, b", "a", "b"), ("[]", '["a"]', "a"), ("1", "01", "1 01")]
)
def test_a_workbook_holds_any_list_of_ids_and_any_load(tmp_path, ids):
    lists = [None, (), ids[:1], ids[1:], ids]
    instance = Instance(
        [Depot(id, x=0, y=0, site=id, other_capacity={id: 0}) for id in ids],
        [
            Customer(str(at), x=at, y=0, demand=1, depots=own, other_demand={"kg (k€)": at, ids[at % 3]: 1})
            for at, own in enumerate(lists)
        ],
        [Vehicle("van", capacity=1, cost_per_distance=2, max_distance=3)],
        name="odd",
    )
    write_instance(instance, tmp_path / "copy.xlsx")
    assert read_instance(tmp_path / "copy.xlsx") == instance


def test_a_speed_replaces_a_workbooks_travel_times(tmp_path):
    tiny = read_instance("tiny")
    write_instance(replace(tiny, travel_time={"matrix": tiny.distance_matrix()}), tmp_path / "copy.xlsx")
    assert read_instance(tmp_path / "copy.xlsx", speed=2) == replace(tiny, travel_time={"speed": 2})


def test_text_that_no_cell_can_keep_is_changed_aloud_or_refused(tmp_path, capsys):
    def written(*ids):
        instance = replace(read_instance("tiny"), customers=[Customer(id, x=0, y=0, demand=1) for id in ids])
        write_instance(instance, tmp_path / "odd.xlsx")
        return [customer.id for customer in read_instance(tmp_path / "odd.xlsx").customers]

    assert written(" a\x1b") == ["a"] and "becomes 'a'" in capsys.readouterr().err
    with pytest.raises(InputError, match="differ only in spaces"):
        written("a", "a ")
