# %% [markdown]
# # 8. Estimating routes without planning them
#
# A grocer is about to start home deliveries in a city, and has a list of sites. Lesson 1 showed that it must
# think of routes when it chooses among them. But 30 sites have a billion subsets, and each would be a routing
# problem of its own.
#
# The choice needs only the **length** of the routes, and not the routes. Nagy and Salhi (1996) estimate that
# length by a formula, inside their search over depots. We test the formula, fit it, and use it.

# %%
from itertools import combinations, pairwise, product
from math import ceil, sqrt

import matplotlib.pyplot as plt
import numpy as np

import lrpmodels
from lrpmodels.heuristics import common
from lrpmodels.heuristics.nagy_salhi import route_length_from_limits
from lrpmodels.teaching import check_exercise, draw, table

# %% [markdown]
# ## Line haul and detours
#
# A depot has $n$ customers. Their direct distances from it add up to $D$, and a route makes $c$ stops on
# average. The length $T$ of all routes has two parts.
#
# - **Line haul.** There are $n / c$ routes, and each goes out and back about the mean distance $D / n$. That
#   makes about $2 D / c$.
# - **Detours.** Among $n$ points in an area $A$, neighbours are about $\sqrt{A / n}$ apart, so $n$ hops add
#   up to about $\sqrt{A n}$. If the depot is central, $\sqrt{A}$ is in proportion to $D / n$. That makes a
#   multiple of $D / \sqrt{n}$.
#
# This is the paper's formula (11). It has two coefficients, by default $a = b = 1.8$:
#
# $$ T \approx a \frac{D}{c} + b \frac{D}{\sqrt{n}} $$
#
# To test it we make 72 districts with one depot, and route each by savings and 2-opt. A formula that stands
# in for a heuristic should predict that heuristic. We take $c = n / t$, where $t$ is the fewest vehicles that
# can carry the demand.

# %%
districts, examples = [], {}
for seed, (n, Q, _) in enumerate(product((15, 30, 60, 120), (50, 100, 250), range(6))):
    district = lrpmodels.generate(n, 1, seed, vehicle_capacity=Q, tightness=0, scale=1, rounding="none")
    network = common.network_of(district)
    trips = [common.two_opt(network, trip) for trip in common.clarke_wright(network, 0, network.customers)]
    T = sum(network.distance[arc] for trip in trips for arc in pairwise([0, *trip.stops, 0]))
    D, demand = network.distance[0].sum(), network.demand.sum()
    districts.append((T, D, n, n / ceil(demand / Q), route_length_from_limits(D, n, demand, Q)))
    examples[n, Q] = district, common.solution_of(district, trips)

district, plan = examples[60, 100]
draw(district, {"One of the districts": plan})

# %% [markdown]
# The formula is linear in $a$ and $b$, so least squares fits them. We fit on every other district, and
# measure the errors **on the rest**. Two rivals join in: direct trips, $2D$, as in lesson 1, and the paper's
# formula (13), which works out the number of routes by itself and can also allow for a limit on their length.

# %%
T, D, n, c, formula_13 = np.array(districts).T
terms = np.column_stack([D / c, D / np.sqrt(n)])
(a, b), *_ = np.linalg.lstsq(terms[::2] / T[::2, None], np.ones(len(T[::2])))  # in relative errors
print(f"Fitted: a = {a:.2f}, b = {b:.2f}")

estimates = {
    "Direct trips": 2 * D,
    "(11) with a = b = 1.8": terms @ [1.8, 1.8],
    "(13) with its defaults": formula_13,
    "(11) fitted": terms @ [a, b],
}
errors = {name: 100 * (estimate / T - 1)[1::2] for name, estimate in estimates.items()}
table(
    {"Estimate": name, "Mean error %": error.mean(), "Mean absolute error %": abs(error).mean()}
    for name, error in errors.items()
)

# %%
fig, axes = plt.subplots(1, 3, figsize=(11, 3.6), sharex=True, sharey=True, layout="constrained")
for ax, name in zip(axes, ["Direct trips", "(11) with a = b = 1.8", "(11) fitted"], strict=True):
    dots = ax.scatter(T[1::2], estimates[name][1::2], c=c[1::2], s=18)
    ax.axline((100, 100), (1000, 1000), color="grey", linewidth=0.8)
    ax.set(title=name, xlabel="Routed length", xscale="log", yscale="log")
axes[0].set_ylabel("Estimate")
fig.colorbar(dots, label="Stops on a route")
plt.show()

# %% [markdown]
# On the grey line an estimate is exact. Direct trips are the further off, the more stops a route has.
#
# ## Choosing depots with it
#
# Now the city: 100 customers and 7 sites. That is few enough to route all 127 sets of sites, and so to see
# what each estimate would have chosen. Each customer goes to its nearest open depot.

# %%
city = lrpmodels.generate(
    100,
    7,
    seed=1,
    vehicle_capacity=150,
    vehicle_cost=0,
    opening_cost=(60, 90),
    tightness=0,
    scale=1,
    rounding="none",
)
network = common.network_of(city)

choices = [sites for size in range(1, 8) for sites in combinations(range(7), size)]
plans, direct, fitted = [], [], []
for sites in choices:
    distances = network.distance[np.ix_(sites, network.customers)]
    trips, radial, length = [], 0, 0
    for row, i in enumerate(sites):
        is_mine = distances.argmin(axis=0) == row
        if is_mine.any():
            served, total = network.customers[is_mine], distances[row, is_mine].sum()
            stops = len(served) / ceil(network.demand[served].sum() / 150)
            radial += 2 * total
            length += a * total / stops + b * total / sqrt(len(served))
            trips += [common.two_opt(network, trip) for trip in common.clarke_wright(network, i, served)]
    rent = network.opening_cost[list(sites)].sum()
    plans.append(trips)
    direct.append(rent + radial)
    fitted.append(rent + length)
routed = np.array([common.plan_cost(network, trips) for trips in plans])

fig, axes = plt.subplots(1, 2, figsize=(10, 3.8), sharey=True, layout="constrained")
for ax, name, estimate in zip(axes, ["direct trips", "(11) fitted"], [direct, fitted], strict=True):
    dots = ax.scatter(estimate, routed, c=[len(sites) for sites in choices], s=14)
    ax.scatter(min(estimate), routed[np.argmin(estimate)], s=160, facecolors="none", edgecolors="red")
    ax.set(xlabel=f"Cost by {name}", title=f"Correlation {np.corrcoef(estimate, routed)[0, 1]:.2f}")
axes[0].set_ylabel("Cost when routed")
fig.colorbar(dots, label="Open depots")
plt.show()

# %% [markdown]
# Each dot is a set of sites, and the red ring is the one that the estimate likes best.

# %%
panels = {}
for name, estimate in {"By direct trips": direct, "By the formula": fitted, "By routing all": routed}.items():
    chosen = np.argmin(estimate)
    title = f"{name}: {routed[chosen]:.0f} (+{routed[chosen] / routed.min() - 1:.1%})"
    panels[title] = common.solution_of(city, plans[chosen])
draw(city, panels)

# %% [markdown]
# An estimate need not be exact to be of use. It has to put the choices in about the right order, and then the
# few best can be routed properly.
#
# Nagy and Salhi call their method **nested**: a search over depots has the routing inside it. It judges all
# moves by the formula, makes the best, routes that one solution, and corrects the formula by what it learns.
# In `lrpmodels.solve` it is the method `"estimate5"`, and `"sequential"` is its rival with direct distances.
#
# ## Exercise 1: the cost of a set of depots
#
# Estimate the whole cost when the nodes in the set `opened` are open. Each customer goes to the nearest of
# them. Every open depot costs its rent. One with customers also sends $t = \lceil \text{its load} / Q \rceil$
# vehicles, each at `vehicle.cost`, and drives formula (11) with $c = n / t$ and $a = b = 1.8$.


# %%
def estimated_cost(instance, opened):
    distance, vehicle = instance.distance_matrix(), instance.vehicles[0]
    d = {j: customer.demand for j, customer in enumerate(instance.customers, len(instance.depots))}
    cost = 0
    for i in opened:
        served = [j for j in d if i == min(opened, key=lambda h: distance[h, j])]
        D = sum(distance[i, j] for j in served)
        # solution
        cost += instance.depots[i].opening_cost
        if served:
            n, t = len(served), ceil(sum(d[j] for j in served) / vehicle.capacity)
            cost += t * vehicle.cost + 1.8 * D * t / n + 1.8 * D / sqrt(n)
        # blank
        # cost += 2 * D  # Your turn: these are direct trips, and nothing else.
        # end
    return cost


check_exercise("estimated_cost", estimated_cost)

# %% [markdown]
# ## Exercise 2: add, drop and shift
#
# Write the search over depots. `sites` is a set, and `cost(opened)` estimates any subset that is not empty.
# Start where you like, and return a set that none of the paper's three moves improves: **add** a site,
# **drop** one, or **shift**, which closes one and opens another.


# %%
def nested_search(sites, cost):
    opened = set(sites)
    # solution
    while True:
        closed = sites - opened
        near = [opened | {k} for k in closed]
        near += [opened - {i} for i in opened if len(opened) > 1]
        near += [(opened - {i}) | {k} for i in opened for k in closed]
        better = min(near, key=cost, default=opened)
        if cost(better) >= cost(opened):
            break
        opened = better
    # blank
    # # Your turn: move for as long as it pays.
    # end
    return opened


check_exercise("nested_search", nested_search)

# %% [markdown]
# ## To discuss
#
# 1. Join your two answers, and run them on `city`. How many sets do they look at, and what do they choose?
# 2. Make the districts with `clusters=3`, and fit again. Which coefficient should move, and does it?
# 3. Can the formula serve as a lower bound?

# %% [markdown] tags=["solution"]
# ## For the lecturer
#
# - In exercise 1, expect a division by zero at a depot without customers, or its rent left out.
# - In exercise 2, expect dropping alone. The counterexample names the move that is missing.
# - Question 1: `nested_search(set(range(7)), lambda opened: estimated_cost(city, opened))`.
# - Question 2: $b$ should fall, as neighbours are closer than the distance to the depot suggests.
# - Question 3: no. For a single customer it gives $3.6 D$, and the route is $2 D$.
