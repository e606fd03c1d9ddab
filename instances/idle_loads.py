"""A further load counts only if customers name it and something limits it. Else it is likely misspelt."""

from lrpmodels.core.instance import Instance
from lrpmodels.core.notices import notice


def with_idle_loads_noted(instance: Instance) -> Instance:
    """The same instance. It remembers the notices, so neither it nor a changed copy gives one twice."""
    named = {name for customer in instance.customers for name in customer.other_demand}
    orders = (order for scenario in instance.scenarios or () for order in scenario.orders)
    named |= {name for order in orders if order.other_demand for name in order.other_demand}
    limited = {name for depot in instance.depots for name in depot.other_capacity}
    limited |= {name for vehicle in instance.vehicles for name in vehicle.other_capacity}
    for name in sorted(named ^ limited):
        if name in named:
            sentence = f"customers have the load {name!r}, but no vehicle or depot limits it"
        else:
            sentence = f"vehicles or depots limit the load {name!r}, but no customer has it"
        if sentence not in instance._noted:
            notice(f"{sentence}, so it has no effect")
            object.__setattr__(instance, "_noted", (*instance._noted, sentence))
    return instance
