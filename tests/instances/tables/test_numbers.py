import pytest
from hypothesis import given
from hypothesis import strategies as st

from lrpmodels.instances.tables.numbers import degrees_of, reading_of


def depots(*costs, separator="\t", lat="40"):
    rows = [
        ("id", "lat", "lon", "opening cost"),
        *((f"d{n}", lat, "-3", f'"{cost}"') for n, cost in enumerate(costs)),
    ]
    return "\n".join(separator.join(row) for row in rows)


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1 234,5", 1234.5),
        ("1\u202f234", 1234),
        ("1’234.50", 1234.5),
        ("12,34,567", 1234567),
        ("1.234.567", 1234567),
        ("0,125", 0.125),
        ("1234,567", 1234.567),
        (",5", 0.5),
        ("1.234E+03", 1234),
        ("$1,200.00", 1200),
        ("1.200,- €", 1200),
        ("EUR 950", 950),
        ("Rs.500", 500),
        ("１２", 12),
        ("+7", 7),
    ],
)
def test_a_number_as_people_type_it(read, cell, value):
    assert read(depots=depots(cell)).depots[0].opening_cost == value


@pytest.mark.parametrize(
    "cell",
    [
        "1,23,4",
        "12 34",
        "1.2.3",
        "5k",
        "10%",
        "10²",
        "1_000",
        "about 5",
        "3-4",
        "1/2",
        "nan",
        "#N/A",
        "0x10",
        "--5",
        "5 (€)",
    ],
)
def test_what_is_no_number_is_refused_by_line_and_column(refused, cell):
    assert (
        refused(depots=depots("1", cell))
        == f"depots, line 3, column 'opening cost': {cell!r} is not a number"
    )


@pytest.mark.parametrize(
    ("costs", "layout", "first"),
    [
        (("1,250", "950.5"), {}, 1250),  # the column shows its mark
        (("1,250", "950,5"), {}, 1.25),
        (("1.250", "1.000.000"), {}, 1250),
        (("1,250", "950"), {"lat": "40.5"}, 1250),  # another column does
        (("1.250", "950"), {"lat": "40,5", "separator": ";"}, 1250),
        (("1.125", "950"), {"separator": ","}, 1.125),  # plain CSV
    ],
)
def test_the_table_settles_a_doubtful_number(read, costs, layout, first):
    assert read(depots=depots(*costs, **layout)).depots[0].opening_cost == first


@pytest.mark.parametrize(
    ("costs", "layout"),
    [
        (("1,250", "950"), {}),
        (("1,250", "950"), {"separator": ","}),
        (("1.250", "950"), {"separator": ";"}),
        (("1.250", "950"), {"separator": ",", "lat": "40.5"}),  # a trailing zero beside whole numbers
        (("1.255", "950"), {"separator": ";", "lat": "40.5"}),  # pasted coordinates
        (("€1.255",), {"separator": ",", "lat": "40.5"}),
    ],
)
def test_two_readings_stop_until_the_user_chooses(read, refused, costs, layout):
    table = depots(*costs, **layout)
    assert "line 2, column 'opening cost'" in refused(depots=table) and "--decimal-mark" in refused(
        depots=table
    )
    small, large = sorted(
        read(depots=table, decimal_mark=mark).depots[0].opening_cost for mark in ("point", "comma")
    )
    assert 1 < small < 2 and large == pytest.approx(1000 * small)


def test_the_chosen_mark_leaves_clear_columns_alone(read, refused):
    assert read(depots=depots("950.5"), decimal_mark="comma").depots[0].opening_cost == 950.5
    assert "does not fit" in refused(depots=depots("950.5", "1.250"), decimal_mark="comma")


@pytest.mark.parametrize(
    ("costs", "message"),
    [
        (("12.5", "13,5"), "'13,5' does not fit the column's decimal point"),
        (("€5", "$6"), "'$6' is in another unit than the eur"),
        (("5 kg",), "cells are in kg"),
        (("(5)",), "must not be negative, but is -5"),
        (("5-",), "must not be negative"),
        (("-€5",), "must not be negative"),
        (("5", ""), "line 3, column 'opening cost': opening_cost is blank"),
        (("unlimited",), "must be a finite number"),
        (("1e999",), "too large"),
    ],
)
def test_a_column_that_cannot_be_right(refused, costs, message):
    assert message in refused(depots=depots(*costs))


@pytest.mark.parametrize(
    ("text", "angle"),
    [
        ("3,700", 3.7),
        ("−3.7°", -3.7),
        ("3.7° W", -3.7),
        ("E 3.7", 3.7),
        ("3°42'36\"W", -3.71),
        ("-0°30'", -0.5),
        ("-3.7 W", None),
        ("3.7 N", None),
        ("3.7 O", None),  # east in German, and west in Spanish
        ("3°61'", None),
        ("3.702.100", None),
    ],
)
def test_degrees_east(text, angle):
    assert degrees_of(text, "EW") == (None if angle is None else pytest.approx(angle))


@given(
    st.integers(-(10**12), 10**12),
    st.sampled_from([",.", ".,", " ,", "'.", " ."]),
    st.sampled_from(["{}", "€ {}", "{} kg"]),
)
def test_a_number_with_cents_has_one_reading(cents, marks, frame):
    text = frame.format(f"{cents / 100:,.2f}".translate(str.maketrans(",.", marks)))
    assert reading_of(text).values == {marks[1]: cents / 100}
