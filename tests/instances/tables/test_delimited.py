from pathlib import Path

import pytest

STRAY = (Path(__file__).parents[2] / "data" / "inputs" / "stray-quote.csv").read_text()
HEADER = "id,name,lat,lon,demand\n"


@pytest.mark.parametrize(
    ("text", "line"),
    [
        (STRAY, 2),
        (STRAY.replace(",", ";").replace(".", ","), 2),
        (STRAY.replace(",", "\t"), 2),
        (STRAY.replace("\nb,", "\nd,Inn,40.1,-3.2,1\nb,"), 2),
        (HEADER + 'a,",40.5,-3.6,5\nb,",40.6,-3.5,7\n', 2),  # ditto marks
        (HEADER + 'a,Inn,40.5,-3.6,5\n"b,Bar,40.6,-3.5,7"\n', 3),
    ],
)
def test_quotes_do_not_swallow_a_row(refused, text, line):
    assert f"line {line}: a cell holds a whole row" in refused(text)


def test_an_address_may_have_lines_and_commas(read):
    text = (
        'id,lat,lon,demand,address\na,40.5,-3.6,5,"Inn, Main Street, 5\nFloor 2, Centro, Madrid, Spain, EU"\n'
    )
    assert [customer.demand for customer in read(text).customers] == [5]


def test_a_space_in_the_header_of_one_column_is_no_separator(read):
    assert read(vehicles="Payload (kg)\n900\n").vehicles[0].capacity == 900
