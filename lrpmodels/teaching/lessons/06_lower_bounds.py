# %% [markdown]
# # 6. Lower bounds and column generation
#
# A brewery delivers to ten pubs. A consultant offers to improve its plan, for a fee. Before it pays, the
# brewery would like to know how much there is to gain.
#
# No heuristic can tell it that. It takes a **lower bound**: a number $L$ that no plan's cost is below. A plan
# of cost $U$ can then be improved by at most the **gap**
#
# $$ \frac{U - L}{U}. $$

# %%
from itertools import combinations, pairwise, permutations
from math import ceil

import matplotlib.pyplot as plt
import pyomo.environ as pyo

import lrpmodels
from lrpmodels import bounds
from lrpmodels.teaching import Arcs, check_exercise, draw, table

brewery = lrpmodels.Instance.from_coordinates(
    depots=[(10, 14), (30, 22), (48, 12)],
    customers=[(0, 6), (3, 26), (14, 33), (19, 3), (27, 37), (33, 8), (43, 34), (56, 27), (60, 8), (46, 0)],
    demand=[4, 5, 3, 6, 4, 3, 5, 4, 6, 3],  # kegs
    vehicle_capacity=14,
    vehicle_cost=20,
    opening_cost=[45, 70, 50],
    name="brewery",
)
today = lrpmodels.Solution(
    [
        lrpmodels.Route("D1", ["C1", "C4", "C6"]),
        lrpmodels.Route("D1", ["C2", "C3", "C5"]),
        lrpmodels.Route("D3", ["C7", "C8"]),
        lrpmodels.Route("D3", ["C9", "C10"]),
    ]
)
U = lrpmodels.check(brewery, today).cost
draw(brewery, {f"Today's plan: {U:.1f}": today})

# %% [markdown]
# ## Bounds by argument
#
# Whatever the plan, it opens a depot, it needs enough lorries for all the kegs, and it enters each pub by
# some arc. These are three separate parts of the cost, so their bounds can be added:
#
# $$
# L = \min_{i \in I} O_i + F \left\lceil \frac{\sum_{j \in J} d_j}{Q} \right\rceil
# + \sum_{j \in J} \min_{i \ne j} c_{ij}
# $$

# %%
c = brewery.distance_matrix()
V = range(len(c))
I, J = V[:3], V[3:]
O = [depot.opening_cost for depot in brewery.depots]
d = {j: customer.demand for j, customer in zip(J, brewery.customers, strict=True)}
F, Q = brewery.vehicles[0].cost, brewery.vehicles[0].capacity

found = {
    "Ours": min(O) + F * ceil(sum(d.values()) / Q) + sum(min(c[i, j] for i in V if i != j) for j in J),
    "Two shortest edges at each customer": bounds.degree_bound(brewery),
    "Spanning forest": bounds.forest_bound(brewery),
    "Facility location": bounds.location_bound(brewery),
}
table({"Bound": name, "L": L, "Gap %": 100 * (U - L) / U} for name, L in found.items())

# %% [markdown]
# The other three are finer arguments of the same kind. A gap has two possible causes, a poor plan and a poor
# bound, and so far we cannot tell which it is.
#
# ## One variable for each route
#
# Let $R$ be all routes that fit a lorry. Route $r$ starts at depot $i(r)$ and costs $c_r$, the lorry
# included. A plan is a choice of routes that **partitions** the customers:
#
# $$
# \begin{aligned}
# \min \quad & \sum_{i \in I} O_i y_i + \sum_{r \in R} c_r x_r \\
# & \sum_{r \ni j} x_r = 1 && \forall j \in J && (\pi_j) \\
# & \sum_{r \ni j, \; i(r) = i} x_r - y_i \le 0 && \forall i \in I, j \in J && (\mu_{ij})
# \end{aligned}
# $$
#
# There are no rows against subtours or overloads, as no route in $R$ has any. Even the LP can only mix real
# routes, which makes its bound strong. The price is the number of variables, or **columns**.


# %%
def master(routes, domain=pyo.NonNegativeReals):
    """A route is a tuple of nodes, with its depot first."""
    model = pyo.ConcreteModel()
    R = range(len(routes))
    x = model.x = pyo.Var(R, domain=domain)
    y = model.y = pyo.Var(I, domain=domain)
    model.cost = pyo.Objective(expr=sum(O[i] * y[i] for i in I) + sum(cost[routes[r]] * x[r] for r in R))

    @model.Constraint(J)
    def one_visit(model, j):
        return sum(x[r] for r in R if j in routes[r]) == 1

    @model.Constraint(I, J)
    def from_open_depot(model, i, j):
        return sum(x[r] for r in R if j in routes[r] and routes[r][0] == i) - y[i] <= 0

    return model


def solve(model):
    pyo.SolverFactory("highs").solve(model, options={"mip_rel_gap": 0})
    return model.cost()


loads = [S for size in range(1, len(J) + 1) for S in combinations(J, size) if sum(d[j] for j in S) <= Q]
cost = {
    (i, *stops): F + sum(c[a, b] for a, b in pairwise((i, *stops, i)))
    for i in I
    for S in loads
    for stops in permutations(S)
}
print(f"There are {len(cost):,} routes, for only {len(J)} pubs.")

# %% [markdown]
# ## Column generation
#
# An optimal solution of the LP uses only a few columns. So solve it with a few, and let its dual values $\pi$
# and $\mu$ say which are missing. They offer a route from depot $i$ the prize $\pi_j + \mu_{ij}$ for visiting
# $j$. The route's **reduced cost** is what it costs beyond its prizes:
#
# $$ \bar c_r = c_r - \sum_{j \in r} \left( \pi_j + \mu_{i(r) j} \right) $$
#
# Finding the least one is called **pricing**. If it is negative, add that route and solve again. If it is
# not, the LP is optimal over all of $R$, although it has seen only a part.
#
# Take care: until then, the LP's value $z$ is **no lower bound**, as more columns may lower it. But a plan
# for $n$ pubs has at most $n$ routes, and each can save at most $|\min \bar c_r|$. So $z + n \min \bar c_r$
# is one.

# %%
routes = [(i, j) for i in I for j in J]  # a lorry for each pub
history = []
while True:
    model = master(routes)
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    z = solve(model)
    prize = {
        (i, j): model.dual[model.one_visit[j]] + model.dual[model.from_open_depot[i, j]] for i in I for j in J
    }
    reduced = {route: cost[route] - sum(prize[route[0], j] for j in route[1:]) for route in cost}
    history.append((z, z + len(J) * min(0, *reduced.values())))

    cheapest = [min((route for route in cost if route[0] == i), key=reduced.get) for i in I]
    new = [route for route in cheapest if reduced[route] < -1e-6]
    if not new:
        break
    routes += new

print(
    f"After {len(history)} rounds, with {len(routes)} routes: L = {z:.1f}, and the gap is {(U - z) / U:.1%}."
)

fig, ax = plt.subplots(figsize=(7, 4))
ax.plot(
    range(1, len(history) + 1), history, marker=".", label=["The LP over the routes so far", "A valid bound"]
)
ax.axhline(U, color="grey", linestyle=":", label="Today's plan")
ax.set(xlabel="Round", ylabel="Cost", ylim=(0, None))
ax.locator_params(axis="x", integer=True)
ax.legend(loc="upper right")
plt.show()

# %% [markdown]
# The LP's value never rises, while the bound jumps about with the duals. They meet at the end. The LP has its
# final value long before that: most rounds go into proving it.
#
# ## From a bound to a plan
#
# The LP's solution mixes routes. If we ask for whole numbers, over the same few columns, we get a plan. It
# need not be optimal, since the optimum may use a route that the LP never wanted. Here brute force can tell.


# %%
def arcs_of(model):
    total = {}
    for r, route in enumerate(routes):
        for arc in pairwise((*route, route[0])):
            total[arc] = total.get(arc, 0) + model.x[r].value
    return Arcs(total, model.y)


whole = master(routes, pyo.Binary)
solve(whole)
best = lrpmodels.solve(brewery, "brute-force")
print(f"The bound promised a gain of at most {U - z:.1f}. The true gain is {U - best.cost:.1f}.")
draw(
    brewery,
    {
        f"Today: {U:.1f}": today,
        f"The LP: {z:.1f}": arcs_of(model),
        f"Whole routes from its columns: {whole.cost():.1f}": arcs_of(whole),
        f"The optimum: {best.cost:.1f}": best,
    },
)

# %% [markdown]
# The brewery has its answer, and needed no brute force for it: whatever the consultant does, a fee above
# $U - L$ for each day of deliveries cannot pay.
#
# To close the rest of the gap, one adds cuts and branches, and prices again in each branch. That is
# **branch-cut-and-price**, the method `exact` of `lrpmodels.solve`.
#
# ## Exercise 1: the radial bound
#
# Our first bound is weak when customers are close to each other and far from every depot. Let $\rho_j$ be the
# distance from $j$ to its nearest site. A route is at least twice as long as the largest $\rho_j$ on it.
#
# Turn that into a bound on all the driving, in which each customer pays for the part of a lorry that it
# fills. Prove it on paper, and add it below. The check fails a bound that is above the optimum, or weaker
# than this.


# %%
def my_bound(instance):
    m = len(instance.depots)
    rho = instance.distance_matrix()[:m, m:].min(axis=0)
    demands = [customer.demand for customer in instance.customers]
    vehicle = instance.vehicles[0]
    rent = min(depot.opening_cost for depot in instance.depots)
    lorries = vehicle.cost * ceil(sum(demands) / vehicle.capacity)
    # solution
    driving = sum(2 * rho[j] * demands[j] / vehicle.capacity for j in range(len(demands)))
    # blank
    # driving = 2 * sum(rho)  # Your turn: this is no bound. Why not?
    # end
    return rent + lorries + driving


check_exercise("my_bound", my_bound)

# %% [markdown]
# ## Exercise 2: pricing without the list
#
# We cheated: our pricing reads a list of all routes. Real codes grow paths from the depot, one customer at a
# time, and drop a path when another with **the same customers and the same last stop** is as cheap.
#
# Return the customers, in order, of the route from `depot` with the least length minus prizes. It must have
# at least one customer, and fit the vehicle. `prize` is a dict by node. The check judges only the route, so
# also count how many paths you keep on the brewery.


# %%
def cheapest_route(instance, depot, prize):
    c, Q = instance.distance_matrix(), instance.vehicles[0].capacity
    d = {j: customer.demand for j, customer in enumerate(instance.customers, len(instance.depots))}
    paths = [(c[depot, j] - prize[j], [j]) for j in d]  # the value so far, and the stops
    finished = []
    # solution
    while paths:
        finished += [(value + c[stops[-1], depot], stops) for value, stops in paths]
        kept = {}
        for value, stops in paths:
            for j in d:
                if j not in stops and sum(d[stop] for stop in stops) + d[j] <= Q:
                    longer = (value + c[stops[-1], j] - prize[j], [*stops, j])
                    state = (frozenset(stops), j)
                    kept[state] = min(longer, kept.get(state, longer))
        paths = list(kept.values())
    # blank
    # finished += [(value + c[stops[-1], depot], stops) for value, stops in paths]
    # # Your turn: these routes have one stop. Grow the paths until none can go on.
    # end
    return min(finished)[1]


check_exercise("cheapest_route", cheapest_route)

# %% [markdown]
# ## To discuss
#
# 1. May you add the radial bound on the driving to our first bound on the driving?
# 2. Suppose that a heuristic does the pricing, and finds no route. Is $z$ a bound then?
# 3. Add depot capacities to the master problem. What changes in the pricing?

# %% [markdown] tags=["solution"]
# ## For the lecturer
#
# - Exercise 1: a route's shares $d_j / Q$ add up to at most 1, so its largest $\rho_j$ is at least
#   $\sum_j \rho_j d_j / Q$. Add that up over the routes.
# - In exercise 2, expect a search that stops when no single customer pays. Two may pay together.
# - Question 1: no, both count the same kilometres. Take the larger.
# - Question 2: no. Only exact pricing proves that no column is missing.
# - Question 3: the row of depot $i$ has a dual $\lambda_i \le 0$, and each prize gains $\lambda_i d_j$. The
#   pricing problem keeps its form. `lrpmodels.formulations.set_partitioning` is that version, written to be
#   read.
