# %% [markdown]
# # 7. The papers' heuristics, step by step
#
# A firm that fills vending machines replans whenever it wins or loses a site. It wants a good plan in
# seconds, and can do without a proof. That is the job of a **heuristic**.
#
# The heuristics in the literature are made from a few parts: a way to build routes, a way to choose depots,
# and a way to get out of a local optimum. We take four papers' methods apart, on an instance so small that we
# know its optimum. The first run compiles some of the library's code, which takes a while.

# %%
import math
import random
from itertools import combinations

import matplotlib.pyplot as plt

import lrpmodels
from lrpmodels.heuristics import common
from lrpmodels.heuristics.jokar_sahraeian import decode
from lrpmodels.teaching import check_exercise, draw, table

west = [(0, 12), (3, 29), (13, 36), (17, 2), (24, 28)]
east = [(35, 4), (38, 37), (50, 33), (60, 23), (58, 6), (47, 0)]
vending = lrpmodels.Instance.from_coordinates(
    depots=[(10, 19), (29, 16), (48, 15), (40, 25)],
    customers=west + east,
    demand=[4, 5, 3, 6, 4, 3, 5, 4, 6, 3, 5],
    vehicle_capacity=16,
    vehicle_cost=10,
    opening_cost=[30, 50, 35, 40],
    name="vending",
)
best = lrpmodels.solve(vending, "brute-force")

network = common.network_of(vending)  # the instance as arrays, by node
c, d, Q = network.distance, network.demand, network.vehicle_capacity
I, J = network.depots.tolist(), network.customers.tolist()


def panel(title, trips):
    """For draw. A trip is a depot and its list of stops."""
    return {f"{title}: {common.plan_cost(network, trips):.1f}": common.solution_of(vending, trips)}


draw(vending, {f"The optimum: {best.cost:.1f}": best})

# %% [markdown]
# ## Building routes by savings
#
# Clarke and Wright (1964) start with a trip for each customer from the depot $h$. If one route ends at $i$
# and another starts at $j$, joining them saves a vehicle, and the distance
#
# $$ s_{ij} = c_{ih} + c_{hj} - c_{ij}. $$
#
# Go through the pairs from the largest saving down, and join wherever the load allows.


# %%
def savings(h, customers):
    """Yields the trips at the start, and after each join."""
    routes = [[j] for j in customers]
    yield [(h, route) for route in routes]
    saving = {(i, j): c[i, h] + c[h, j] - c[i, j] for i, j in combinations(customers, 2)}
    for i, j in sorted(saving, key=saving.get, reverse=True):
        first = next(route for route in routes if i in route)
        second = next(route for route in routes if j in route)
        at_the_ends = i in (first[0], first[-1]) and j in (second[0], second[-1])
        if first is not second and at_the_ends and d[first + second].sum() <= Q:
            routes.remove(first)
            routes.remove(second)
            first = first if first[-1] == i else first[::-1]
            second = second if second[0] == j else second[::-1]
            routes.append(first + second)
            yield [(h, route) for route in routes]


steps = list(savings(1, J))
draw(vending, panel("Start", steps[0]) | panel("4 joins", steps[4]) | panel("All joins", steps[-1]))

# %% [markdown]
# ## Route first, cluster second
#
# Guerra, Murino and Romano (2007) go the other way. They make one **giant tour** through a depot's customers,
# and **cut** it: drive along it, and go home whenever the next customer does not fit. Beasley (1983) showed
# how to find the cheapest places to cut instead, which is called **split**.

# %%
tour = common.giant_tour(network, 1, J)

routes = [[]]
for j in tour.stops:
    if d[routes[-1]].sum() + d[j] > Q:
        routes.append([])
    routes[-1].append(j)

draw(
    vending,
    {"The giant tour": common.solution_of(vending, [tour])}
    | panel("Cut when full", [(1, route) for route in routes])
    | panel("Split", common.split(network, tour)),
)

# %% [markdown]
# ## Choosing depots by dropping them
#
# Srivastava's (1993) SAV1 opens every site. Then it closes the one whose closing saves most, as long as one
# saves anything. Each set of depots is judged by routing it, with savings for several depots. This is what
# lesson 1 asked for: the location step sees the routes.


# %%
def routed(depots):
    return common.multi_depot_savings(network, sorted(depots))


def cost_of(depots):
    return common.plan_cost(network, routed(depots))


opened = set(I)
panels = panel("All sites", routed(opened))
while len(opened) > 1:
    gone = min(opened, key=lambda i: cost_of(opened - {i}))
    if cost_of(opened - {gone}) >= cost_of(opened):
        break
    opened.remove(gone)
    panels |= panel(f"Without {vending.depots[gone].id}", routed(opened))
draw(vending, panels)

# %% [markdown]
# ## Tabu search
#
# Dropping never takes a decision back. Tuzun and Burke (1999) start with one depot, **swap** an open depot
# for a closed one for a while, then **add** one, and so on. They make the best swap even if it is for the
# worse. So that the search does not swap straight back, that pair becomes **tabu**.
#
# To save time they choose moves by direct distances, and route only the set that they move to. Below is that
# location phase in outline. The paper also runs a second tabu search on the routes, and its tabus expire.


# %%
def estimate(depots):
    return sum(network.opening_cost[i] for i in depots) + sum(min(c[i, j] for i in depots) for j in J)


def note(move):
    names = " ".join(vending.depots[i].id for i in sorted(opened))
    log.append({"Move": move, "Open": names, "Estimate": estimate(opened), "Routed": cost_of(opened)})


opened, log = {3}, []
note("start")
for size in (1, 2, 3):
    tabu = []
    for _ in range(2):
        swaps = [{i, k} for i in opened for k in set(I) - opened if {i, k} not in tabu]
        swap = min(swaps, key=lambda pair: estimate(opened ^ pair))  # ^ closes one and opens the other
        opened ^= swap
        tabu.append(swap)
        note("swap")
    if size < 3:
        opened.add(min(set(I) - opened, key=lambda i: estimate(opened | {i})))
        note("add")
table(log)

# %% [markdown]
# The cost goes up as well as down, so the answer is the best set seen and not the last.
#
# ## Simulated annealing on a string
#
# Jokar and Sahraeian (2012) put the whole plan in one string. Customers are 1 to 11 here, and depots 12 to
# 15. A depot serves the customers up to the next depot, and stays closed if there are none. A route ends at a
# 0, or when the vehicle is full. Exchanging two numbers can then change a route, an assignment or a depot.

# %%
string = [12, 1, 2, 3, 0, 5, 4, 13, 14, 6, 11, 10, 0, 9, 8, 7, 15]
changed = [12, 1, 2, 3, 0, 5, 4, 13, 14, 6, 11, 10, 15, 9, 8, 7, 0]
draw(
    vending, {"A string": decode(vending, string), "With a 0 and the 15 exchanged": decode(vending, changed)}
)

# %% [markdown]
# Annealing tries random moves. It accepts each one for the better, and one that is worse by $\Delta$ with
# probability
#
# $$ e^{-\Delta / T}. $$
#
# The temperature $T$ falls slowly, so the search first roams and then settles. The paper has a third kind of
# move, a penalty for overloaded depots, and far more iterations than we make here.

# %%
draws = random.Random(0)
current = [12, *draws.sample([*range(1, 12), 13, 14, 15, 0, 0, 0], 17)]
cost, costs, T = math.inf, [], 30.0
while T > 0.3:
    a, b = sorted(draws.sample(range(len(current)), 2))
    other = list(current)
    if draws.random() < 0.5:
        other[a], other[b] = other[b], other[a]
    else:
        other[a : b + 1] = reversed(other[a : b + 1])
    if other[0] >= 12:  # a string starts with a depot
        other_cost = lrpmodels.check(vending, decode(vending, other)).cost
        if other_cost < cost or draws.random() < math.exp((cost - other_cost) / T):
            current, cost = other, other_cost
        costs.append(cost)
        T *= 0.999

fig, ax = plt.subplots(figsize=(7, 3.5))
ax.plot(costs, linewidth=0.8, label="The current plan")
ax.axhline(best.cost, color="grey", linestyle=":", label="The optimum")
ax.set(xlabel="Moves tried", ylabel="Cost", title=f"Best plan seen: {min(costs):.1f}")
ax.legend()
plt.show()

# %% [markdown]
# ## The full methods
#
# The library has each paper's complete method. One small instance does not rank them: lesson 9 is about that.

# %%
rows = []
for method in ("tsp-vrp", "sav1", "tabu", "annealing"):
    result = lrpmodels.solve(vending, method)
    depots = " ".join(sorted({route.depot for route in result.routes}))
    above = 100 * (result.cost / best.cost - 1)
    rows.append({"Method": method, "Open": depots, "Cost": result.cost, "% above the optimum": above})
table(rows)

# %% [markdown]
# `tsp-vrp` opens as few depots as can hold the demand, which is one where they have no capacity. And the full
# `tabu` does worse than our outline. The paper keeps a move tabu for 5 to 8 turns, which suits its 10 or 20
# sites, but leaves little to do among four. Parameters belong to a size of problem:

# %%
shorter = {"min_location_tenure": 1, "max_location_tenure": 2}
print(f"With short tabus: {lrpmodels.solve(vending, 'tabu', parameters=shorter).cost:.2f}")

# %% [markdown]
# ## Exercise 1: split
#
# Write the split yourself. Let $B_k$ be the least cost of serving the first $k$ stops of the tour. The last
# of its routes serves the stops $h + 1$ to $k$, for some $h$ where they fit a vehicle. So
#
# $$ B_0 = 0, \qquad B_k = \min_{h} \bigl( B_h + \text{the cost of the route } h + 1, \dots, k \bigr). $$
#
# Return the routes in order, each as a list of customers. A route costs its length and `vehicle.cost`.


# %%
def best_split(instance, depot, tour):
    c, vehicle = instance.distance_matrix(), instance.vehicles[0]
    d = {j: customer.demand for j, customer in enumerate(instance.customers, len(instance.depots))}
    # solution
    B = [(0, [])]  # the least cost, and its routes
    for k in range(1, len(tour) + 1):
        options = []
        for h in range(k):
            if sum(d[j] for j in tour[h:k]) <= vehicle.capacity:
                route = [depot, *tour[h:k]]
                length = sum(c[route[at - 1], route[at]] for at in range(len(route)))
                options.append((B[h][0] + vehicle.cost + length, [*B[h][1], tour[h:k]]))
        B.append(min(options))
    return B[-1][1]
    # blank
    # routes = [[]]  # Your turn: this only cuts when the vehicle is full.
    # for j in tour:
    #     if sum(d[stop] for stop in routes[-1]) + d[j] > vehicle.capacity:
    #         routes.append([])
    #     routes[-1].append(j)
    # return routes
    # end


check_exercise("best_split", best_split)

# %% [markdown]
# ## Exercise 2: 2-opt
#
# Take two arcs $(a, b)$ and $(u, v)$ of a route, and reverse the stretch from $b$ to $u$. With symmetric
# distances, the length changes by
#
# $$ c_{au} + c_{bv} - c_{ab} - c_{uv}. $$
#
# `route` is a list of nodes with the depot first. Return it in an order that no such reversal shortens, with
# the depot still first. Do not forget the arc back to the depot.


# %%
def untangled(c, route):
    # solution
    improved = True
    while improved:
        improved = False
        for start, end in combinations(range(1, len(route)), 2):
            a, b, u, v = route[start - 1], route[start], route[end], route[(end + 1) % len(route)]
            if c[a, u] + c[b, v] < c[a, b] + c[u, v] - 1e-9:
                route[start : end + 1] = reversed(route[start : end + 1])
                improved = True
    # blank
    # # Your turn: reverse stretches for as long as one helps.
    # end
    return route


check_exercise("untangled", untangled)

# %% [markdown]
# ## To discuss
#
# 1. Split is optimal for its tour. Is there always a tour whose split is the optimal plan from that depot?
# 2. Draw an instance on which dropping closes the one depot that the optimum opens.
# 3. Run the annealing with other seeds, and with `T *= 0.9`. What changes?

# %% [markdown] tags=["solution"]
# ## For the lecturer
#
# - In exercise 1, expect a forgotten vehicle cost. In exercise 2, expect a single pass, and a loop that never
#   ends because it accepts a change of 0; the check reports that as giving no answer.
# - Question 1: yes, the optimal routes one after the other. It need not be the shortest tour.
# - Question 2: put a site in each of three villages, and one in the middle. With all open, the middle one
#   serves nobody and goes first, although at a high rent it is best alone.
# - Question 3: quick cooling is little more than a descent, and the result depends more on the seed.
