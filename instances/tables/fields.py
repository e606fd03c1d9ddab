"""The fields that a column can fill, and the headers under which people keep them."""

from typing import NamedTuple

from lrpmodels.core.values import Check, amount, between, count, limit, number


class Field(NamedTuple):
    """One field of a table: the headers that stand for it, and what its cells may hold.

    `headers` are in falling order of rank, with ";" between ranks and "," between equals. They are written as
    `headers.py` reduces them: lower case, no accents, no units, "per" for "/". "@unit" is a header that is
    nothing but a unit. A text has no `check`. `dimension` is the kind of unit that fits, as in `units.py`.
    A blank cell is an error if the field is `vital`, and else takes the default.
    """

    headers: str
    check: Check | None = None
    dimension: str | None = None
    vital: bool = False


COORDINATES = ("x", "y", "lat", "lon")
# The words for what a row is. "Customer ID" is an "id", and "Customer" alone is "@owner".
OWNERS = {
    "customers": "customer customers client clients cust store shop outlet account stop delivery point node "
    "kunde kunden cliente klant tienda",
    "depots": "depot depots site sites warehouse facility dc hub plant candidate node lager standort almacen "
    "entrepot deposito",
    "vehicles": "vehicle vehicles truck trucks van vans fleet fahrzeug vehiculo vehicule",
}

_NAMES = "name, naam, nom, nombre, nome, bezeichnung"
_PLACE = {
    "id": Field(
        "id, identifier; code, codigo, codice; no, nr, num, number, nummer, numero, #, key, ref, reference, "
        "kundennummer; @owner; index",
        vital=True,
    ),
    "name": Field(f"{_NAMES}; label, title, company, @owner; location"),
    "x": Field("x, xcoord; easting", number, "length", vital=True),
    "y": Field("y, ycoord; northing", number, "length", vital=True),
    "lat": Field(
        "lat, latitude, latitud, latitudine, breitengrad, breedtegraad, lat y, latitude y, y lat; breite",
        between(-90, 90),
        vital=True,
    ),
    "lon": Field(
        "lon, lng, long, longitude, longitud, longitudine, langengrad, laengengrad, lengtegraad, lon x, "
        "longitude x, x lon; lange",
        between(-180, 180),
        vital=True,
    ),
}
_CAPACITY = "capacity, cap, kapazitat, kapazitaet, capacidad, capacite, capacita, capaciteit, capacidade"
_COSTS = "cost, kosten, coste, costo, cout, custo, price"
_FIXED_COSTS = "fixed cost, fix cost, fixkosten, coste fijo, costo fijo, cout fixe, costo fisso, vaste kosten"

FIELDS = {
    "customers": {
        **_PLACE,
        "demand": Field(
            "demand, demands, demanda, demande, domanda, bedarf, nachfrage, vraag; quantity, qty, weight, "
            "volume, load, order size, order quantity, order weight, order volume, menge, gewicht, cantidad, "
            "peso, poids, quantite; amount, @unit",
            amount,
            "load",
            vital=True,
        ),
        "service": Field(
            "service, service time, service duration; stop time, unloading time, handling time, dwell time",
            amount,
            "length",
        ),
        "stop_cost": Field(
            "stop cost, cost per stop; visit cost, cost per visit, stopover cost, delivery cost",
            amount,
            "money",
        ),
    },
    "depots": {
        **_PLACE,
        "opening_cost": Field(
            f"opening cost, open cost, cost to open; {_FIXED_COSTS}, setup cost, set up cost, rent, "
            f"rental cost, lease, lease cost, operating cost, miete, alquiler, loyer; {_COSTS}",
            amount,
            "money",
            vital=True,
        ),
        "capacity": Field(f"{_CAPACITY}; throughput, storage capacity, supply", limit(amount), "load", True),
        "route_cost": Field(
            "route cost, cost per route; trip cost, cost per trip, dispatch cost", amount, "money"
        ),
        "unit_cost": Field(
            "unit cost, cost per unit; variable cost, variable cost per unit, handling cost, "
            "handling cost per unit",
            amount,
            "money",
        ),
        "max_routes": Field(
            "max routes, maximum routes, route limit; max trips, max vehicles, max trucks", limit(count)
        ),
        "status": Field("status"),
    },
    "vehicles": {
        "id": Field(f"id, identifier; type, typ, tipo, @owner; {_NAMES}; code, model; index", vital=True),
        "capacity": Field(
            f"{_CAPACITY}; payload, load, load capacity, nutzlast", limit(amount), "load", True
        ),
        "cost": Field(
            f"{_COSTS}, {_FIXED_COSTS}, route cost, cost per route, cost per trip, cost per use",
            amount,
            "money",
        ),
        "count": Field(
            "count; number of, no of, number available, available, quantity, qty, fleet size, anzahl",
            limit(count),
        ),
        "max_length": Field(
            "max length, maximum length, max route length; max distance, maximum distance, "
            "max route distance, max duration, max time, range, max",
            limit(amount),
            "length",
        ),
        "cost_per_distance": Field(
            "cost per distance, distance cost, rate per distance; per distance", amount, "money", True
        ),
    },
}

STATUSES = {
    **dict.fromkeys(("", "candidate", "optional", "potential"), "candidate"),
    **dict.fromkeys(("open", "keep open", "must open"), "open"),
    **dict.fromkeys(("closed", "keep closed", "excluded"), "closed"),
}
