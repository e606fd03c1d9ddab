"""Which place a label in a matrix stands for."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from lrpmodels.core.records import Depot, Place
from lrpmodels.instances.layouts.rows import quoted
from lrpmodels.instances.tables.sheets import Cell, Sheet, listed, loose, shown


class Labels:
    """A label is an id, or "depot 7" or "customer 7", or a name; else one of these in another spelling."""

    def __init__(self, places: Sequence[Place]) -> None:
        self.places = places
        self._exact: list[dict[str, list[int]]] = [defaultdict(list) for _ in range(3)]
        self._loose: list[dict[str, list[int]]] = [defaultdict(list) for _ in range(3)]
        for node, place in enumerate(places):
            for rank, label in enumerate((place.id, qualified(place), place.name)):
                if label:
                    self._exact[rank][label].append(node)
                    self._loose[rank][loose(label)].append(node)

    def find(self, label: str) -> tuple[int, list[int]]:
        """How good the match is, with 0 the best, and the positions of the places that match so well."""
        key = loose(label)
        for rank, index in enumerate((*self._exact, *self._loose)):
            if nodes := index.get(label if rank < len(self._exact) else key):
                return rank, nodes
        return 0, []

    def among(self, cells: Iterable[Cell]) -> set[int]:
        """The positions of all places that the cells name."""
        return {node for text in set(map(shown, cells)) for node in self.find(text)[1]}


def qualified(place: Place) -> str:
    return f"{'depot' if isinstance(place, Depot) else 'customer'} {place.id}"


def positions_of(
    sheet: Sheet, texts: list[str], numbers: Sequence[int], labels: Labels, what: str, nodes: Sequence[int]
) -> list[int]:
    """For each of the `nodes`, the position of its label among `texts`. `numbers` are their lines."""
    claims: list[list[tuple[int, int]]] = [[] for _ in labels.places]
    for at, text in enumerate(texts):
        rank, meant = labels.find(text)
        if len(meant) > 1 and not _are_one_place([labels.places[node] for node in meant], text):
            either = listed(qualified(labels.places[node]) for node in meant)
            raise sheet.error(
                f"{quoted(text)} may be any of {either}; write these as labels", sheet.place(numbers[at])
            )
        for node in meant:
            claims[node].append((rank, at))
    if missing := [qualified(labels.places[node]) for node in nodes if not claims[node]]:
        spare = [text for text in texts if text and not labels.find(text)[1]]
        rest = f"; these labels are no id or name: {listed(spare)}" if spare else ""
        raise sheet.error(f"the matrix has no {what} for {listed(missing)}{rest}")
    for found in claims:
        found.sort()
        if len(found) > 1 and found[0][0] == found[1][0]:
            at = found[1][1]
            raise sheet.error(f"the label {quoted(texts[at])} is there twice", sheet.place(numbers[at]))
    return [claims[node][0][1] for node in nodes]


def _are_one_place(places: Sequence[Place], label: str) -> bool:
    """A town may be both a customer and a depot site. Depot 1 and customer 1 are seldom the same."""
    points = {(place.x, place.y, place.lat, place.lon) for place in places}
    is_pair = len({type(place) for place in places}) == len(places)
    return is_pair and len(points) == 1 and (points != {(None,) * 4} or not any(map(str.isdigit, label)))
