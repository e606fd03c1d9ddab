import pytest

from lrpmodels.core.instance import ignored_rules


def tables(demands, capacities):
    def numbered(headers, start):
        return ",".join(str(start + at) for at in range(headers.count(",") + 1))

    return {
        "customers": f"lat,lon,{demands}\n40,-3,{numbered(demands, 1)}\n",
        "vehicles": f"type,{capacities}\nvan,{numbered(capacities, 10)}\n",
    }


@pytest.mark.parametrize(
    ("demands", "capacities", "demand", "capacity", "name"),
    [
        ("Weight (kg),Volume (m³)", "Payload (kg),Max m3", 1, 10, "volume"),
        ("Volume (m3),Weight (kg)", "Capacity (kg),Capacity (m3)", 2, 10, "volume"),
        ("Weight,Volume", "Max weight,Max volume", 1, 10, "volume"),
        ("Demand (kg),Pallets", "Payload (kg),Pallet capacity", 1, 10, "pallets"),
        ("Gewicht (kg),Paletten", "Nutzlast (kg),Stellplätze", 1, 10, "pallets"),
        ("Demand,Roll cages", "Capacity,Capacity roll cages", 1, 10, "roll cages"),
        ("Demand,other_demand: ice", "Capacity,other_capacity: ice", 1, 10, "ice"),
    ],
)
def test_loads_are_matched_by_name_or_unit(read, demands, capacities, demand, capacity, name):
    instance = read(**tables(demands, capacities))
    (customer,), (vehicle,) = instance.customers, instance.vehicles
    assert (customer.demand, customer.other_demand) == (demand, {name: 3 - demand})
    assert (vehicle.capacity, vehicle.other_capacity) == (capacity, {name: 21 - capacity})
    assert ignored_rules(instance) == ()


def test_a_depot_limits_a_load_too(read):
    depots = "lat,lon,Capacity (kg),Pallet spaces\n40,-3,900,7\n41,-3,900,\n"
    instance = read(**tables("Demand (kg),Pallets", "Payload"), depots=depots)
    assert [depot.other_capacity for depot in instance.depots] == [{"pallets": 7}, {}]


@pytest.mark.parametrize(
    ("demands", "capacities", "told"),
    [
        ("Demand,Pallets", "Capacity", "customers' column 'Pallets', which looks like a further load"),
        ("Demand,Height", "Capacity,Max height", "vehicles' column 'Max height'"),
        ("Demand,Volume (l)", "Capacity,Volume (m3)", "the units differ: m3 for 'Volume (m3)', but l for"),
    ],
)
def test_a_load_without_a_match_is_told(read, demands, capacities, told):
    instance = read(**tables(demands, capacities))
    assert instance.vehicles[0].other_capacity == {} and told in "".join(ignored_rules(instance))


def test_two_years_are_not_two_loads(refused):
    assert "demand may be any of" in refused(**tables("Weight 2025,Weight 2026", "Payload (kg)"))
