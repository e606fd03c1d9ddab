"""`keep_depots`: the same instance, with some of the decision already made."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import Any

from lrpmodels.core.errors import InputError, suggestion
from lrpmodels.core.instance import Instance
from lrpmodels.instances.arguments import GivenInstance, instance_of
from lrpmodels.instances.tables.sheets import tidy


def keep_depots(instance: GivenInstance, *, open: Iterable[str] = (), closed: Iterable[str] = ()) -> Instance:
    """Return a copy of the instance in which some depots are decided on.

    `open` and `closed` list depots by id or name. One that is kept open is paid for even if it sends no
    route, and one that is kept closed sends none. The others keep their status.
    """
    instance = instance_of(instance)
    opened, shut = depot_ids(instance, open), depot_ids(instance, closed)
    if both := [id for id in opened if id in shut]:
        raise InputError(f"depot {both[0]} cannot be kept both open and closed")
    statuses: dict[str, Any] = dict.fromkeys(opened, "open") | dict.fromkeys(shut, "closed")
    depots = [replace(depot, status=statuses.get(depot.id, depot.status)) for depot in instance.depots]
    return replace(instance, depots=depots)


def with_only(instance: Instance, depots: Collection[str]) -> Instance:
    """These depots are open and paid for, and all others closed."""
    others = [depot.id for depot in instance.depots if depot.id not in depots]
    return keep_depots(instance, open=depots, closed=others)


def depot_ids(instance: Instance, names: Iterable[str]) -> list[str]:
    """Each of `names` is a depot's id, or else its name."""
    known = [depot.id for depot in instance.depots]
    ids = []
    for name in map(str, [names] if isinstance(names, str) else names):
        named = [depot.id for depot in instance.depots if tidy(name) in (depot.id, depot.name)]
        if name in known:
            named = [name]
        if len(named) > 1:
            raise InputError(f"several depots are called {name!r}; give one of the ids {', '.join(named)}")
        if not named:
            raise InputError(f"there is no depot {name!r}; {suggestion(name, known)}")
        ids += named
    return list(dict.fromkeys(ids))
