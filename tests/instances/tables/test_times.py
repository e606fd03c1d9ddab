import datetime
import json

import pytest

from lrpmodels import read_tables
from lrpmodels.core.instance import ignored_rules

PLANE = {"customers": "id,x,y,demand\na,3,4,1\n", "depots": "id,x,y\nN,0,0\n"}


def shop(headers, cells):
    return f"id;lat;lon;demand;{headers}\na;40;-3;1;{cells}\n"


def window(instance):
    return instance.customers[0].earliest, instance.customers[0].latest


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("Window from;Window to", "06:30;17:00"),
        ("TW_START;TW_END", "6:30 AM;5 p.m."),
        ("Open;Close", "06:30:00;17:00:00"),
        ("Zeitfenster von;Zeitfenster bis", "6.30 Uhr;17 Uhr"),
        ("Von;Bis", "6:30;17:00"),
        ("Heure début;Heure fin", "6h30;17h"),
        ("Earliest;Latest", "0630;1700"),
        ("Earliest;Latest", "6.30;17.00"),
        ("Earliest delivery (h);Latest delivery (h)", "6,5;17"),
        ("Ready time;Due date", "390;1020"),
        ("Time window", "06:30-17:00"),
        ("Opening hours", "6:30 – 5 PM"),
        ("Öffnungszeiten", "6.30 bis 17 Uhr"),
        ("Horario", "de 6:30 a 17:00"),
        ("Slot", "0630-1700"),
    ],
)
def test_a_window(read, headers, cells):
    assert window(read(shop(headers, cells), speed=40)) == (390, 1020)


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("1-5 pm", (780, 1020)),
        ("12 AM - 12 PM", (0, 720)),
        ("18:00-00:00", (1080, 1440)),
        ("22:00-30:00", (1320, 1800)),
        ("8-12", (480, 720)),
        ("before 12:00", (0, 720)),
        ("after 14:00", (840, None)),
    ],
)
def test_opening_hours(read, cell, expected):
    assert window(read(shop("Opening hours", cell), speed=40)) == expected


@pytest.mark.parametrize(
    ("headers", "cells", "message"),
    [
        (
            "Window",
            "12:00-08:00",
            "line 2, column 'Window': the window ends at 08:00, before it starts at 12:00",
        ),
        ("Window", "8:00-12:00, 14:00-18:00", "one window such as 08:00-12:00 is needed"),
        ("Window from;Window to", "8;12", "8 may be minutes, hours or a time of day"),
        ("Window from;Window to", "800;1700", "800 may be minutes, hours or a time of day"),
        ("Latest", "12:75", "line 2, column 'Latest': '12:75' is not a"),
        ("Latest", "13:00 PM", "line 2, column 'Latest': '13:00 PM' is not a"),
        ("Latest", "5 km", "latest is a time, but the column is in km"),
        ("Service time (min)", "20:00", "may be hours and minutes, or minutes and seconds"),
    ],
)
def test_a_time_in_doubt_stops(refused, headers, cells, message):
    assert message in refused(shop(headers, cells), speed=40)


def test_time_cells_of_a_workbook_and_a_frame(read, workbook):
    pandas = pytest.importorskip("pandas")
    headers = ["lat", "lon", "demand", "From", "To", "Service time"]
    row = [40, -3, 1, datetime.time(6, 30), datetime.timedelta(hours=25), datetime.time(0, 20)]
    fleet = pandas.DataFrame({"capacity": [9], "Returns": [False], "Depots": [["N"]]})
    for table in (workbook(Sheet=[headers, row]), pandas.DataFrame([row], columns=headers)):
        instance = read(table, vehicles=fleet, speed=40)
        assert (*window(instance), instance.customers[0].service) == (390, 1500, 20)
    assert (instance.vehicles[0].returns, instance.vehicles[0].depots) == (False, ("N",))


@pytest.mark.parametrize(
    ("header", "cell"), [("Service (h)", "0,25"), ("Service", "900 sec"), ("Service", "0:15")]
)
def test_all_times_become_minutes(read, header, cell):
    assert read(shop(header, cell), speed=40).customers[0].service == 15


@pytest.mark.parametrize("cells", ["06:30;17:00", "390;1020"])
def test_times_are_not_compared_with_kilometres(read, cells):
    instance = read(shop("Window from;Window to", cells))
    assert window(instance) == (0, None)
    assert [" give --speed (km/h)" in sentence for sentence in ignored_rules(instance)] == [True, True]


def test_a_named_column_of_clock_times_needs_a_speed(refused):
    assert "give --speed" in refused(shop("B", "17:00"), columns={"latest": "B"})


def test_bare_numbers_in_a_plane_are_taken_as_they_are(read):
    shops = "x,y,demand,Ready time,Due date\n3,4,1,2,9\n"
    assert (window(plain := read(shops, PLANE["depots"])), plain.travel_time) == ((2, 9), None)
    assert (window(fast := read(shops, PLANE["depots"], speed=2)), fast.travel_time.speed) == ((2, 9), 2)


def test_a_limit_in_a_plane_holds_beside_windows(read, capsys):
    instance = read("x,y,demand,Due date\n3,4,1,9\n", PLANE["depots"], "capacity,Max time (min)\n5,80\n")
    assert instance.vehicles[0].max_duration == 80 and "give --speed" in capsys.readouterr().err


def test_a_shift_that_all_vehicles_share_is_the_depots_window(read):
    depots = "lat,lon,Opening hours\n40,-3,07:00-20:00\n"
    fleet = "type,capacity,Shift\nvan,9,06:00-16:00\ntruck,20,{}\n"
    (depot,) = read(depots=depots, vehicles=fleet.format("06:00-16:00"), speed=40).depots
    assert (depot.earliest, depot.latest) == (420, 960)
    instance = read(depots=depots, vehicles=fleet.format("06:00-18:00"), speed=40)
    assert instance.depots[0].latest == 1200 and "all vehicles share" in ignored_rules(instance)[0]


@pytest.mark.parametrize(("unit", "speed"), [("km", 1), ("m", 1000)])
def test_a_speed_is_in_kilometres_an_hour(read, unit, speed):
    assert read(**PLANE, matrix=f"from,to,{unit}\nN,a,5\n", speed=60).travel_time.speed == speed


@pytest.mark.parametrize(
    "times",
    [
        "min,N,a\nN,0,30\na,30,0\n",
        "0,30\n30,0\n",
        "from,to,hours\nN,a,0.5\n",
        "from,to,km,Duration (sec)\nN,a,5,1800\n",
    ],
)
def test_a_time_matrix(read, tmp_path, times):
    (tmp_path / "times.csv").write_text(times)
    instance = read(**PLANE, time_matrix="times.csv")
    assert (instance.arc_lengths(0, 1), instance.arc_times(1, 0)) == (5, 30)


def test_one_list_gives_distances_and_times(read):
    instance = read(**PLANE, matrix="from,to,minutes,km\nN,a,9,7\n", time_matrix="matrix")
    assert (instance.arc_lengths(0, 1), instance.arc_times(0, 1)) == (7, 9)


def test_travel_times_come_from_one_source_and_are_times(refused):
    kilometres = {**PLANE, "matrix": "from,to,km\nN,a,7\n", "time_matrix": "matrix"}
    assert "travel times are needed, but the matrix is in km" in refused(**kilometres)
    assert "both set the travel times" in refused(**kilometres, speed=40)
    assert "cannot go with a speed" in refused(**PLANE, matrix="from,to,min\nN,a,7\n", speed=40)


def test_osrms_durations_are_the_travel_times(sample):
    reply = sample("osrm-table.json")
    instance = read_tables(sample("customers.csv"), sample("depots.csv"), matrix=reply, vehicle_capacity=8)
    seconds = json.loads(reply.read_text())["durations"]
    assert instance.travel_time.matrix.tolist() == [[each / 60 for each in row] for row in seconds]
