"""Students' names, and the instance that each name stands for."""

import hmac
import unicodedata
from functools import lru_cache
from itertools import combinations
from math import dist
from random import Random

from lrpmodels.core.errors import InputError
from lrpmodels.core.instance import Instance
from lrpmodels.core.result import Result
from lrpmodels.core.values import checked, count, text
from lrpmodels.instances import generate
from lrpmodels.instances.kept_depots import keep_depots
from lrpmodels.instances.layouts.detection import parse_instance
from lrpmodels.solver.solve import solve

GUEST = "guest"
_LONGEST_FOLDER_NAME = 200  # bytes
_LEAST_LOSS = 1.05
_LEAST_SPACING = 5  # so that the names on the map can be read


def plain_name(name: str) -> str:
    """The words of a name in lower case, with dashes between. It names a folder, and seeds the instance."""
    folded = unicodedata.normalize("NFKC", name).casefold()
    kept = "".join(sign if unicodedata.category(sign)[0] in "LMN" else " " for sign in folded)
    return "-".join(kept.split())


def checked_name(name: object) -> str:
    given = checked("a student's name", text, name).strip()
    if not 0 < len(plain_name(given).encode()) <= _LONGEST_FOLDER_NAME:
        raise InputError(f"a student's name needs a letter or a digit, and must fit a folder's: {given!r}")
    return given


def seed_for(secret: str, student: str, purpose: str) -> int:
    """Above 0. Who knows some of these, but not the secret, cannot work out another."""
    digest = hmac.digest(secret.encode(), f"{plain_name(student)} {purpose}".encode(), "sha256")
    return 1 + int.from_bytes(digest[:5])


def own_instance(student: str, seed: int = 0) -> Instance:
    """The instance of a student's name: 8 customers and 4 sites, on which locating first loses 5% or more.

    Case, spaces and punctuation in the name do not matter. `seed` is the `SEED` in the student's notebook.
    """
    return _own_instance(checked_name(student), checked("the seed", count, seed))


@lru_cache(maxsize=256)
def _own_instance(name: str, seed: int) -> Instance:
    seeds = Random(f"{plain_name(name)} {seed}" if seed else plain_name(name))
    while not _is_telling(instance := _drawn(seeds.randrange(10**9), name)):
        pass
    return instance


def instance_from_json(text: str) -> Instance:
    """The instance in a text of our JSON format. With it a notebook holds an instance, and needs no file."""
    return parse_instance(text, "")


def _drawn(seed: int, name: str) -> Instance:
    return generate(
        customers=8,
        depots=4,
        seed=seed,
        demand=(2, 6),
        vehicle_capacity=15,
        vehicle_cost=20,
        opening_cost=(40, 80),
        tightness=0,
        scale=1,
        rounding="none",
        name=name,
    )


def _is_telling(instance: Instance) -> bool:
    assert instance.coordinates is not None
    if min(dist(*pair) for pair in combinations(instance.coordinates, 2)) < _LEAST_SPACING:
        return False
    best, apart = solve(instance, "brute-force"), located_first(instance)
    assert best.cost and apart.cost
    has_a_spare = len({route.depot for route in best.routes}) < len(instance.depots)
    return has_a_spare and apart.cost >= _LEAST_LOSS * best.cost


def located_first(instance: Instance) -> Result:
    """The best routes from the depots that are best for direct trips. Depots must have no capacity."""
    sites = range(len(instance.depots))
    trips = 2 * instance.distance_matrix()[: len(sites), len(sites) :]

    def estimate(opened: tuple[int, ...]) -> float:
        return sum(instance.depots[i].opening_cost for i in opened) + trips[list(opened)].min(axis=0).sum()

    choices = (opened for size in sites for opened in combinations(sites, size + 1))
    return routed_from(instance, min(choices, key=estimate))


@lru_cache(maxsize=256)
def routed_from(instance: Instance, opened: tuple[int, ...]) -> Result:
    """The optimum with exactly these depots open and paid for."""
    ids = [depot.id for depot in instance.depots]
    closed = [id for i, id in enumerate(ids) if i not in opened]
    return solve(keep_depots(instance, open=[ids[i] for i in opened], closed=closed), "brute-force")
