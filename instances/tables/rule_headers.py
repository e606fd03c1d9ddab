"""Which field of the wider problem a column holds. Where a header says too little, the cells decide."""

from functools import cache

from lrpmodels.instances.tables.clocks import has_clocks, has_ranges
from lrpmodels.instances.tables.fields import FIELDS, OWNERS, WIDER_FIELDS, dimension_of
from lrpmodels.instances.tables.headers import matches_of, measure_of, tokens_of, words_of
from lrpmodels.instances.tables.numbers import is_time, reading_of
from lrpmodels.instances.tables.sheets import Column, shown

# As `fields.SYNONYMS` are written, but the words may come in any order, and "max" may be added.
_HOMES = (
    "depot, depots, home depot, home, home base, base, based at, start depot, start location, warehouse, "
    "warehouses, dc, hub, garage, served by, served from, lager, heimatdepot, standplaats, almacen, "
    "almacenes, entrepot, entrepots, deposito, depositi, magazijn, depot attache"
)
_SHIFTS = "shift, working, work, duty, schicht, turno, jornada, amplitude, dienst"
SYNONYMS = {
    "customers": {
        "pickup": "pickups, pick up, pick ups, pickup quantity, pickup qty, pickup weight, pickup volume, "
        "pickup demand, pickup amount, pickup load, collection, collections, collect, to collect, returns, "
        "return quantity, return weight, backhaul, empties, abholung, abholmenge, retoure, retouren, "
        "leergut, recogida, recogidas, devoluciones, collecte, ramasse, enlevement, ophalen, retour, "
        "retours, ritiro, resi",
        "depots": f"{_HOMES}, sites",
        "vehicles": "vehicle, truck, trucks, fahrzeug, fahrzeuge, fahrzeugtyp, fahrzeugtypen, vehiculo, "
        "vehiculos, vehicule, vehicules, voertuig, voertuigen, voertuigtype, veicolo, veicoli",
        "skip_cost": "cost to skip, skipping cost, skip penalty, cost if skipped, penalty if skipped, "
        "drop penalty, penalty, penalty cost, unserved cost, unserved penalty, cost if not served, "
        "cost not serving, non delivery cost, outsourcing cost, prize, strafkosten, penalizacion, penalite, "
        "penalita, boete",
    },
    "depots": {
        "closing_cost": "closure cost, close cost, exit cost, cost to close, shutdown cost, "
        "schliessungskosten, schließungskosten, coste cierre, costo cierre, cout fermeture, "
        "sluitingskosten, costo chiusura",
        "max_radius": "radius, service radius, delivery radius, coverage radius, catchment radius, "
        "max distance, max delivery distance, reach, range, umkreis, lieferradius, reichweite, radio, "
        "rayon, straal, raggio",
        "min_load": "min throughput, min volume, min demand, min quantity, min weight, mindestmenge, "
        "mindestdurchsatz, carga min, volumen min, charge min, carico min, min lading",
        "site": "site group, standort, emplacement, emplazamiento, sito",
    },
    "vehicles": {
        "max_duration": "max shift, shift length, shift duration, shift limit, max route duration, "
        "max route time, max tour duration, max trip duration, duration limit, time limit, working time, "
        "work time, max working, max work, max duty, max duration, max time, schichtdauer, schichtlange, "
        "arbeitszeit, max dauer, max tourdauer, max jornada, max duracion, max duree, temps travail, "
        "werktijd, diensttijd, max duur, max durata",
        "max_distance": "distance limit, max route distance, max trip distance, max distance, reichweite, "
        "max strecke, max distanz, autonomia, autonomie, max distancia, max afstand, actieradius, "
        "max distanza",
        "depots": f"{_HOMES}, site, sites, standort",
        "returns": "return, return to depot, returns to depot, return to base, returns to base, must return, "
        "round trip, ruckkehr, rueckkehr, retour, retour au depot, regresa, regreso, retorno, terugkeer, "
        "ritorno, rientro",
    },
}
ONE_WAY = "open route, open routes, one way, offene tour, ruta abierta, tournee ouverte"
_FILLERS = (
    "id ids no nr code name names type types tipo allowed permitted eligible compatible assigned required "
    "fixed of the de di del d erlaubte permitidos autorises toegestane ammessi"
)
_SPELLINGS = {
    f"{short}{ending}": short
    for short in ("max", "min")
    for ending in ("imum", "imal", "imale", "imo", "ima")
} | {"massimo": "max", "massima": "max"}
_WAGES = (
    "per h hr hrs hour hours min minute minutes std uur cost rate wage wages pay driver drivers labour labor "
    "crew time operating running kosten fahrer fahrerkosten lohn coste costo cout conductor chauffeur "
    "autista tarif tarief tarifa taux"
)

# The words for a window's ends. The first of each pair need no other word, and no clock in their cells.
_ENDS = {
    "earliest": (
        "earliest early ready opens fruhestens fruheste fruhester vroegste apertura ouverture",
        "open opening from start starts begin after von ab beginn anfang offnet desde inicio debut van "
        "vanaf dalle inizio schichtbeginn",
    ),
    "latest": (
        "latest due deadline closes cutoff spatestens spateste spatester uiterlijk cierre fermeture chiusura",
        "close closing to end ends until till by before late bis ende schließt hasta fin tot eind einde alle "
        "fine schichtende",
    ),
}
_WINDOWS = (
    "time times window windows timewindow tw slot hours appointment zeit uhrzeit zeitfenster lieferfenster "
    "lieferzeitfenster anlieferzeitfenster lieferzeit offnungszeit offnungszeiten oeffnungszeiten hora "
    "horario ventana franja heure heures horaire horaires fenetre creneau plage tijd tijdvenster "
    "venstertijd openingstijd openingstijden ora orario orari finestra fascia"
)
_AROUND_WINDOWS = (
    "delivery deliver service arrival visit business operating receiving available at of de d di "
    "anlieferung lieferung ankunft entrega livraison levering consegna horaria oraria "
    "h min minutes sec seconds"
)


def rule_field(column: Column, part: str) -> str | None:
    """The field, or "window" for both ends in one cell. Further loads are told in `loads.py`."""
    header = column.header
    if header in WIDER_FIELDS[part] and header != "window":
        return None if FIELDS[part][header].unit == "loads" else header
    if end := _window_field(column, part):
        return end
    measure, words = measure_of(header), _words(header, part)
    if part == "vehicles" and measure.period in (None, "day"):
        if is_time(measure.per) and words <= set(_WAGES.split()):
            return "cost_per_time"
        if is_length_limit(header):
            is_duration = is_time(measure.unit) or words & {"time", "duration"} or _has_time_units(column)
            return "max_duration" if is_duration else "max_distance"
        # Without a unit, a "Shift" may be its number.
        if len(words) == 1 and words <= set(_SHIFTS.split(", ")):
            return "max_duration" if is_time(measure.unit) or _has_time_units(column) else None
    index = _index(part)
    name = index.get(words) or index.get(words - {"max"}) or index.get("".join(words_of(header)))
    if name is None or (name == "max_duration" and measure.period not in (None, "day")):
        return None
    field = FIELDS[part][name]
    fits = measure.unit is None or (
        measure.unit.dimension == dimension_of(field) and is_time(measure.unit) == (field.unit == "time")
    )
    return name if fits else None


def is_length_limit(header: str) -> bool:
    """Whether a vehicles' header, such as "Range" or "Max time", may also stand for `max_length`."""
    return any(match.field == "max_length" for match in matches_of(header, "vehicles"))


def is_one_way(header: str) -> bool:
    return any(_words(header, "vehicles") == set(phrase.split()) for phrase in ONE_WAY.split(","))


def _words(header: str, part: str) -> frozenset[str]:
    """A depot's "Site" is no filler, though "Site radius" is a radius."""
    words = {_SPELLINGS.get(word, word) for word in words_of(header)} - set(_FILLERS.split())
    return frozenset(words - set(OWNERS[part].split()) or words)


@cache
def _index(part: str) -> dict[frozenset[str] | str, str]:
    index: dict[frozenset[str] | str, str] = {}
    for name, synonyms in SYNONYMS[part].items():
        phrases = [name.replace("_", " "), *synonyms.split(",")]
        for phrase in phrases + (ONE_WAY.split(",") if name == "returns" else []):
            index[frozenset(phrase.split())] = index[phrase.replace(" ", "")] = name
    return index


def _window_field(column: Column, part: str) -> str | None:
    tokens = tokens_of(column.header)
    words = set(tokens[: min((tokens.index(mark) for mark in "([" if mark in tokens), default=len(tokens))])
    words -= {*_AROUND_WINDOWS.split(), *OWNERS[part].split(), *(["date"] if "due" in words else [])}
    nouns = words & {*_WINDOWS.split(), *(_SHIFTS.split(", ") if part != "customers" else ())}
    ends = {end: words & set(" ".join(known).split()) for end, known in _ENDS.items()}
    if not words or words - nouns - ends["earliest"] - ends["latest"]:
        return None
    if has_ranges(column):
        return "window"
    named = [end for end in ends if ends[end]]
    if len(named) != 1 or (nouns & {"hours", "heures"} and not has_clocks(column)):
        return None  # "Opening hours" of 10 are a duration
    is_plain = nouns or words & set(_ENDS[named[0]][0].split()) or is_time(measure_of(column.header).unit)
    return named[0] if is_plain or has_clocks(column) else None


def _has_time_units(column: Column) -> bool:
    readings = map(reading_of, set(map(shown, column.cells)))
    return any(reading and is_time(reading.unit) for reading in readings)
