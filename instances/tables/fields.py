"""The declared fields that a table's columns can fill, and the headers under which people keep them."""

import math
from dataclasses import replace

from lrpmodels.core.errors import InputError
from lrpmodels.core.features import EXTENDED, WIDER
from lrpmodels.core.fields import Field, fields_of
from lrpmodels.core.instance import Instance
from lrpmodels.core.records import PARTS

FIELDS: dict[str, dict[str, Field]] = {
    # `extra` has any number of columns, which `extra.py` reads.
    part: {name: field for name, field in fields_of(PARTS[part]).items() if name != "extra"}
    for part in ("customers", "depots", "vehicles")
}
# The instance has one rate, but people keep it beside their vehicles.
FIELDS["vehicles"]["cost_per_distance"] = fields_of(Instance)["cost_per_distance"]
# A shift's start and end are kept there too, and both ends of any window may share a cell.
FIELDS["vehicles"] |= {end: FIELDS["depots"][end] for end in ("earliest", "latest")}
for _fields in FIELDS.values():
    _fields["window"] = replace(_fields["latest"], name="window")
# These get the columns that the other fields leave, by `rule_headers.py` and `loads.py`.
WIDER_FIELDS = {
    part: [name for name, field in fields.items() if field.feature in WIDER - EXTENDED]
    for part, fields in FIELDS.items()
}
LOAD_FIELDS = {
    "customers": ("demand", "other_demand"),
    "depots": ("capacity", "other_capacity"),
    "vehicles": ("capacity", "other_capacity"),
}
COORDINATES = tuple(name for name, field in FIELDS["depots"].items() if field.unit == "coordinate")

# The words for what a row is. "Customer ID" is an "id", and "Customer" alone is "@owner".
OWNERS = {
    "customers": "customer customers client clients cust store shop outlet account stop delivery point node "
    "kunde kunden cliente klant tienda",
    "depots": "depot depots site sites warehouse facility dc hub plant candidate node lager standort almacen "
    "entrepot deposito",
    "vehicles": "vehicle vehicles truck trucks van vans fleet fahrzeug vehiculo vehicule",
}

_NAMES = "name, naam, nom, nombre, nome, bezeichnung"
_CAPACITY = "cap, kapazitat, kapazitaet, capacidad, capacite, capacita, capaciteit, capacidade"
_COSTS = "cost, kosten, coste, costo, cout, custo, price"
_FIXED_COSTS = "fixed cost, fix cost, fixkosten, coste fijo, costo fijo, cout fixe, costo fisso, vaste kosten"
_PLACE = {
    "id": "identifier; code, codigo, codice; no, nr, num, number, nummer, numero, #, key, ref, reference, "
    "kundennummer; @owner; index",
    "name": f"{_NAMES}; label, title, company, @owner; location",
    "x": "xcoord; easting",
    "y": "ycoord; northing",
    "lat": "latitude, latitud, latitudine, breitengrad, breedtegraad, lat y, latitude y, y lat; breite",
    "lon": "lng, long, longitude, longitud, longitudine, langengrad, laengengrad, lengtegraad, lon x, "
    "longitude x, x lon; lange",
}
# In falling order of rank, with ";" between ranks and "," between equals. The field's own name belongs to the
# first rank, and needs no entry. They are written as `headers.py` reduces them: lower case, no accents, no
# units, "per" for "/". "@unit" is a header that is nothing but a unit.
SYNONYMS = {
    "customers": {
        **_PLACE,
        "demand": "demands, demanda, demande, domanda, bedarf, nachfrage, vraag; quantity, qty, weight, "
        "volume, load, order size, order quantity, order weight, order volume, menge, gewicht, cantidad, "
        "peso, poids, quantite; amount, @unit",
        "service": "service time, service duration; stop time, unloading time, handling time, dwell time, "
        "unloading, unload time, drop time, time on site, time at stop, visit duration, stop duration",
        "stop_cost": "cost per stop; visit cost, cost per visit, stopover cost, delivery cost",
    },
    "depots": {
        **_PLACE,
        "opening_cost": f"open cost, cost to open; {_FIXED_COSTS}, setup cost, set up cost, rent, "
        f"rental cost, lease, lease cost, operating cost, miete, alquiler, loyer, huur, affitto; {_COSTS}",
        "capacity": f"{_CAPACITY}; throughput, storage capacity, supply",
        "route_cost": "cost per route; trip cost, cost per trip, dispatch cost",
        "unit_cost": "cost per unit; variable cost, variable cost per unit, handling cost, "
        "handling cost per unit",
        "max_routes": "maximum routes, route limit; max trips, max vehicles, max trucks",
    },
    "vehicles": {
        "id": f"identifier; type, typ, tipo, @owner; {_NAMES}; code, model; index",
        "capacity": f"{_CAPACITY}; payload, load, load capacity, nutzlast",
        "cost": f"{_COSTS}, {_FIXED_COSTS}, route cost, cost per route, cost per trip, cost per use",
        "count": "; number of, no of, number available, available, quantity, qty, fleet size, anzahl",
        "max_length": "maximum length, max route length; max distance, maximum distance, "
        "max route distance, max duration, max time, range, max",
        "cost_per_distance": "distance cost, rate per distance; per distance",
    },
}
STATUSES = {
    **dict.fromkeys(("", "candidate", "optional", "potential"), "candidate"),
    **dict.fromkeys(("open", "keep open", "must open"), "open"),
    **dict.fromkeys(("closed", "keep closed", "excluded"), "closed"),
}


def headers_of(part: str, name: str) -> dict[str, int]:
    """The headers that stand for a field, each with its rank. The lower the rank, the likelier it is."""
    ranks = f"{name.replace('_', ' ')}, {SYNONYMS[part].get(name, '')}".split(";")
    phrases = ((phrase.strip(), rank) for rank, equals in enumerate(ranks) for phrase in equals.split(","))
    return {phrase: rank for phrase, rank in phrases if phrase}


def load_header(field: str, load: str) -> str:
    return f"{field}: {load}"


def dimension_of(field: Field) -> str | None:
    """The kind of unit that a header or a cell may name for the field, as in `numbers.UNITS`."""
    if field.unit.startswith("cost"):
        return "money"
    if field.unit == "coordinate":
        return "length" if field.name in ("x", "y") else None
    if field.unit == "time":
        return "length"
    return None if field.unit in ("text", "count") else field.unit


def is_limit(field: Field) -> bool:
    """Whether a cell may say "unlimited", which is stored as None."""
    try:
        return field.check(math.inf) is None
    except InputError:
        return False
