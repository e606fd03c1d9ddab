"""Columns and sheets that are not read, but look like rules. A plan that ignores them must say so."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import cache

from lrpmodels.instances.layouts.rows import quoted
from lrpmodels.instances.tables.fields import FIELDS, OWNERS
from lrpmodels.instances.tables.headers import matches_of, measure_of, tokens_of, words_of
from lrpmodels.instances.tables.sheets import Column, shown
from lrpmodels.instances.tables.workbooks import Workbook

# What each rule is called in a notice, and its headers, written as those of `fields.SYNONYMS` are.
_WINDOW = {
    "earliest": (
        "a time window",
        "earliest, ready time, opens, open from, opening time, open time, start time, time from, not before, "
        "available from, deliver from, delivery from, deliver after, fruhestens, fruheste, apertura, "
        "ouverture, plus tot, hora inicio, heure debut, vroegste; open, from, start, von, ab, desde, vanaf",
    ),
    "latest": (
        "a time window",
        "latest time, latest arrival, latest delivery, latest start, latest return, due, deadline, closes, "
        "closing time, close time, end time, time to, until, not after, deliver by, deliver before, cutoff, "
        "cut off, spatestens, spateste, cierre, fermeture, chiusura, plus tard, hora fin, heure fin, "
        "uiterlijk; latest, close, to, end, bis, hasta, tot",
    ),
    "window": (
        "a time window",
        "window, windows, tw, slot, opening hours, business hours, delivery hours, delivery time, "
        "appointment, zeitfenster, offnungszeit, oeffnungszeit, lieferzeit, ventana, ventanas, horario, "
        "franja, fenetre, creneau, creneaux, horaire, horaires, tijdvenster, venstertijd, openingstijd, "
        "finestra, fascia oraria, orario, orari; hours",
    ),
}
_LOADS = (
    "volume, weight, pallet, pallets, cube, volumen, gewicht, palette, stellplatze, peso, poids, bancali; "
    "@unit"
)
_SKILLS = (
    "skill, skills, requires, required, requirement, requirements, equipment, refrigerated, refrigeration, "
    "chilled, frozen, reefer, temperature, hazmat, adr, tail lift, liftgate, qualifikation, kuhlung, "
    "hebebuhne, habilidad, refrigerado, competence, frigorifique, hayon, vaardigheid, gekoeld, laadklep, "
    "competenze, refrigerato"
)
_HOMES = (
    "home depot, assigned depot, allowed depots, fixed depot, preferred depot, start depot, end depot, "
    "home base, based at, served by, served from, start location, end location, heimatdepot, standplaats; "
    "depot, depots, warehouse, dc, hub, base, home, garage, lager, almacen, entrepot, deposito, magazijn"
)
_SHIFTS = (
    "shift, shifts, working hours, working time, work hours, driving time, driving hours, max duration, "
    "max time, max hours, break, overtime, schicht, arbeitszeit, lenkzeit, turno, jornada, duree max, "
    "temps de travail, amplitude, werktijd, diensttijd, durata massima; duration"
)
_LIMIT = (
    "a limit",
    "max, maximum, min, minimum, limit, limits, restriction, restrictions, constraint, constraints, rule, "
    "rules, allowed, forbidden, maximal, maximale, minimale, mindest, regeln, einschrankung, restriktion, "
    "maximo, maxima, minimo, minima, limite, restriccion, restricciones, reglas, contrainte, regles, "
    "beperking, regels, massimo, massima, vincoli, regole",
)
RULES: dict[str, dict[str, tuple[str, str]]] = {
    "customers": {
        "pickup": (
            "a pickup",
            "pickup, pickups, pick up, collection, collect, returns, backhaul, empties, abholung, "
            "abholmenge, retoure, leergut, recogida, devoluciones, collecte, ramasse, enlevement, ophalen, "
            "retour, ritiro, resi",
        ),
        **_WINDOW,
        "other_demand": ("a further load", _LOADS),
        "depots": ("a home depot", _HOMES),
        "vehicles": (
            "a choice of vehicles",
            "vehicle type, truck type, allowed vehicles, fahrzeugtyp, tipo de vehiculo, type de vehicule, "
            "voertuigtype, tipo di veicolo; vehicle, vehicles, truck, fahrzeug, vehiculo, vehicule, "
            "voertuig, veicolo",
        ),
        "skills": ("a skill", _SKILLS),
        "skip_cost": (
            "a priority or a cost of skipping",
            "skip, penalty, optional, priority, prioritat, strafkosten, prioridad, penalizacion, priorite, "
            "penalite, prioriteit, priorita",
        ),
        "visits": (
            "a pattern of visits",
            "frequency, visits, delivery day, delivery days, liefertag, frequenz, frecuencia, frequence, "
            "frequentie, frequenza",
        ),
        "limit": _LIMIT,
    },
    "depots": {
        "closing_cost": (
            "a closing cost",
            "closing cost, closure cost, exit cost, cost to close, schliessungskosten, coste de cierre, "
            "cout de fermeture, sluitingskosten, costo di chiusura",
        ),
        "max_radius": (
            "a radius",
            "radius, max distance, reach, coverage, catchment, umkreis, reichweite, einzugsgebiet, radio, "
            "cobertura, rayon, straal, raggio; range",
        ),
        "min_load": (
            "a minimum",
            "min, minimum, mindest, minimale, minimo, minima",
        ),
        **_WINDOW,
        "shift": ("a shift", _SHIFTS),
        "other_capacity": ("a further capacity", _LOADS),
        "skills": ("a skill", _SKILLS),
        "limit": _LIMIT,
    },
    "vehicles": {
        "cost_per_time": (
            "a cost of time",
            "per h, per hr, per hour, per minute, wage, stundensatz, per stunde, per hora, per heure, "
            "cout horaire, per uur, uurtarief, costo orario",
        ),
        "max_duration": ("a shift", _SHIFTS),
        **_WINDOW,
        "other_capacity": ("a further capacity", _LOADS),
        "depots": ("a home depot", f"{_HOMES}, site, standort"),
        "returns": ("a rule on returning", "return, returns, open route, round trip, one way, ruckkehr"),
        "speed": ("a speed", "speed, kmh, kph, mph, geschwindigkeit, velocidad, vitesse, snelheid, velocita"),
        "skills": ("a skill", _SKILLS),
        "limit": _LIMIT,
    },
}
_HARMLESS = (
    "phone tel telephone mobile fax email mail address street city postcode zip contact manager note notes "
    "comment comments remark remarks description url telefon adresse bemerkung notiz telefono direccion "
    "notas observaciones commentaire remarque telefoon adres opmerking indirizzo "
    "sales revenue credit invoice payment"
)
_FILLERS = "id no nr code name assigned current default of de"
_COMPOUND = 7  # a word this long is found within others, as in "Anlieferzeitfenster"
_HOURS = re.compile(r"\d\d?[:h]\d\d ?(?:[ap]m)? ?(?:[-–]|to|bis) ?\d\d?[:h]\d\d", re.IGNORECASE)
_NOTHING = {"", "0", "-", "n/a"}


def rule_of(header: str, part: str) -> str | None:
    """The key in `RULES` of the rule that a header looks like.

    A phrase of the first rank may stand anywhere in the header. One of the second must be all of it.
    """
    tokens = tokens_of(header)
    if set(tokens) & set(_HARMLESS.split()):
        return None
    tokens = [word for at, word in enumerate(tokens) if word != "min" or "min" in words_of(header) or not at]
    spaced = f" {' '.join(tokens)} "
    fillers = _FILLERS.split()
    whole = {"".join(word for word in words if word not in fillers) for words in (tokens, words_of(header))}
    if (unit := measure_of(header).unit) and unit.dimension == "load" and unit.name not in ("m2", "sqft"):
        whole |= {"@unit"} if unit.name not in ("orders", "units") or "s" in header.lower() else set()
    for name, (_, headers) in RULES[part].items():
        anywhere, alone = _ranks(headers)
        if whole & alone or any(_holds(spaced, phrase) for phrase in anywhere):
            return name
    return None


@cache
def _ranks(headers: str) -> tuple[list[str], set[str]]:
    first, _, second = headers.partition(";")
    anywhere = [phrase.strip() for phrase in first.split(",")]
    return anywhere, {phrase.replace(" ", "") for phrase in (*anywhere, *second.split(","))} - {""}


def _holds(spaced: str, phrase: str) -> bool:
    return f" {phrase} " in spaced or (len(phrase) >= _COMPOUND and " " not in phrase and phrase in spaced)


def ignored_columns(
    part: str, unused: Iterable[Column], used: Collection[str], causes: Mapping[str, tuple[str, str]]
) -> Iterator[str]:
    """A sentence for each unused column that looks like a rule.

    `used` are the headers that are read, and `causes` says why others could not be, as `Part` has them.
    """
    for column in unused:
        texts = [shown(cell) if isinstance(cell, str | int | float) else "?" for cell in column.cells]
        ignores = f"the plan ignores the {part}' column {quoted(column.header)}, which looks like"
        what = _meaning(column.header, "customers" if part == "orders" else part, texts)
        if column.header in causes:
            field, cause = causes[column.header]
            yield f"{ignores} {what or f'a value for {field}'}: {cause}"
        elif what and not set(texts) <= _NOTHING and _topic(column.header) not in map(_topic, used):
            yield f"{ignores} {what}"


def _topic(header: str) -> tuple[object, ...]:
    """The same for "Demand 2025" and "Demand 2026", which are versions of one column."""
    return *(word for word in words_of(header) if not re.fullmatch(r"\d{4}", word)), measure_of(header).unit


def _meaning(header: str, part: str, texts: list[str]) -> str | None:
    if name := rule_of(header, part):
        return RULES[part][name][0]
    if 2 * sum(bool(_HOURS.fullmatch(text)) for text in texts) > sum(map(bool, texts)):
        return "a time window"
    for field, _ in matches_of(header, part):
        if FIELDS[part][field].unit not in ("text", "coordinate"):
            return f"a value for {field}"
    return None


def ignored_sheets(book: Workbook, read: Collection[str | None]) -> Iterator[str]:
    """A sentence for each unread sheet whose name, or a header in its first rows, looks like a rule."""
    for title in book.titles:
        if title in read or set(tokens_of(title)) & set(_HARMLESS.split()):
            continue
        headers = (text for row in book.first_texts(title) if len(row) > 1 for text in row)
        if what := next(filter(None, map(_meaning_on_sheet, (title, *headers))), None):
            yield f"the plan ignores the sheet {quoted(title)}, which seems to hold {what}"


def _meaning_on_sheet(text: str) -> str | None:
    """Prose is no header, and neither "Depot" nor "Weight" is a rule where its table is unknown."""
    words = set(words_of(text))
    is_field = any(matches_of(text, part) for part in FIELDS)
    if is_field or len(words) > 4 or words <= {"from", "to", *" ".join(OWNERS.values()).split()} - {"home"}:
        return None
    return next((RULES[part][name][0] for part in RULES if (name := rule_of(text, part))), None)
