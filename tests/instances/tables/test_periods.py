import pytest

from lrpmodels.core.instance import Units, units_of


@pytest.mark.parametrize(
    ("rent", "demand", "repeats", "period", "advice"),
    [
        ("Annual rent", "demand", None, None, "too little; give --repeats 260"),
        ("Annual rent", "demand", 52, "year", None),
        ("Annual rent", "Daily demand", 260, "year", None),
        ("Annual rent", "Daily demand", 52, None, "too little; give --repeats 260"),
        ("Annual rent", "Weekly demand", 260, None, "too much; give --repeats 52"),
        ("Monthly rent", "demand", 260, None, "too much; give --repeats 22"),
        ("Weekly rent", "Weekly demand", None, "week", None),
        ("Rent per day", "Weekly demand", None, None, "too much; give --repeats 0.2"),
        ("Rent", "Weekly demand", None, None, "give --repeats with the number of weeks"),
        ("Rent", "demand", None, None, None),
    ],
)
def test_repeats_is_held_against_the_headers(read, capsys, rent, demand, repeats, period, advice):
    instance = read(f"lat,lon,{demand}\n40,-3,1\n", f"lat,lon,{rent}\n40,-3,7\n", repeats=repeats)
    said = capsys.readouterr().err
    assert (instance.repeats, units_of(instance).period) == (repeats or 1, period)
    assert advice in said if advice else "--repeats" not in said


def test_the_units_of_the_headers_are_kept(read, capsys):
    tables = (
        "lat,lon,Weight (kg)\n40,-3,1\n",
        "lat,lon,Annual rent (£)\n40,-3,7\n",
        "Payload (kg),Fixed cost per day (£)\n9,5\n",
    )
    assert units_of(read(*tables, speed=45, scale=1.3, repeats=260)) == Units("£", "year", "kg", "km", "min")
    assert "differ" not in capsys.readouterr().err
