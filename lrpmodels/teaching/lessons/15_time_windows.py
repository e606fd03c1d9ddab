# %% [markdown]
# # 15. Time windows, in a model and in a heuristic
#
# A fishmonger supplies six restaurants from either of two cold stores. The plan was fine until the chefs were
# asked when they want their fish. One wants it at once, and another not before the ice is ready.
#
# Each customer $j$ now has a **time window**: its service, which takes $s_j$, must start between $e_j$ and
# $l_j$. A van that is early waits. In this lesson a kilometre takes a minute, so $c_{ij}$ is also the travel
# time, and the clock starts at 0.

# %%
import math
from dataclasses import replace
from itertools import pairwise, permutations

import matplotlib.pyplot as plt
import pyomo.environ as pyo

import lrpmodels
from lrpmodels.formulations import flow
from lrpmodels.teaching import Arcs, check_exercise, draw, table

fish = lrpmodels.Instance.from_coordinates(
    depots=[(12, 12), (40, 17)],
    customers=[(0, 22), (14, 33), (30, 30), (52, 28), (46, 2), (22, 0)],
    demand=[3, 4, 3, 4, 3, 3],
    vehicle_capacity=12,
    vehicle_cost=15,
    opening_cost=[60, 66],
    customer_fields={
        "earliest": [80, 0, 75, 10, 20, 50],
        "latest": [120, 45, 110, 35, 70, 90],
        "service": 10,
    },
    name="fish",
)


def timeless(instance):
    """The same instance without any window."""
    depots = [replace(it, earliest=0, latest=None) for it in instance.depots]
    customers = [replace(it, earliest=0, latest=None) for it in instance.customers]
    return replace(instance, depots=depots, customers=customers)


before, best = lrpmodels.solve(timeless(fish), "brute-force"), lrpmodels.solve(fish, "brute-force")
draw(fish, {f"Without windows: {before.cost:.1f}": before, f"With windows: {best.cost:.1f}": best})

# %% [markdown]
# ## The clock along a route
#
# The map does not explain the new plan, but a timetable does. If $j$ follows $i$, its service starts at
#
# $$ t_j = \max(e_j, \; t_i + s_i + c_{ij}), $$
#
# and the route is on time if $t_j \le l_j$ at every stop. Starting each service as early as possible is never
# worse, so one pass along the route decides it.

# %%
c, places = fish.distance_matrix(), [*fish.depots, *fish.customers]
I, J = range(2), range(2, 8)
node = {place.id: i for i, place in enumerate(places)}


def starts(route):
    """When each service starts. A route is a list of nodes with its depot first."""
    free, t = 0, {}
    for i, j in pairwise(route):
        t[j] = max(places[j].earliest, free + c[i, j])
        free = t[j] + places[j].service
    return t


def on_time(route):
    return all(t <= places[j].latest for j, t in starts(route).items())


fig, axes = plt.subplots(1, 2, figsize=(11, 3.8), sharex=True)
for ax, title, plan in zip(axes, ("The old plan", "The new plan"), (before, best), strict=True):
    for k, route in enumerate(plan.routes):
        for j, t in starts([node[id] for id in (route.depot, *route.customers)]).items():
            it = places[j]
            ax.barh(it.id, it.latest - it.earliest, left=it.earliest, color="0.88")
            ax.barh(it.id, it.service, left=t, height=0.4, color="C3" if t > it.latest else f"C{k}")
    ax.set(title=title, xlabel="Minutes. Grey is the window, and red is too late")
    ax.invert_yaxis()
plt.show()

# %% [markdown]
# Each colour is one van, with its stops in order. Note that a route now has a direction: driven backwards, it
# is as long as before, but seldom on time.
#
# ## In a model
#
# Give each customer a variable $t_j \in [e_j, l_j]$. If the arc $(i, j)$ is driven, then
# $t_j \ge t_i + s_i + c_{ij}$. A large number $M_{ij}$, the **big M**, switches that row off if it is not:
#
# $$
# \begin{aligned}
# t_j &\ge t_i + s_i + c_{ij} - M_{ij} (1 - x_{ij}) && \forall i, j \in J, i \ne j \\
# t_j &\ge c_{ij} x_{ij} && \forall i \in I, j \in J
# \end{aligned}
# $$
#
# The $\ge$ allows waiting. With $x_{ij} = 0$ the row must hold even if $i$ is served last minute and $j$
# first thing, so the least safe value is $M_{ij} = l_i + s_i + c_{ij} - e_j$. These are the MTZ rows of
# lesson 3, with time in place of load.
#
# An arc with $e_i + s_i + c_{ij} > l_j$ can never be driven, so we may also drop it beforehand. We add all
# this to the library's model `flow`, whose `x[i, j, 0]` is our $x_{ij}$.


# %%
def with_windows(instance, M=None, drop_arcs=True):
    model = flow.build(timeless(instance), "textbook")
    c, m = instance.distance_matrix(), len(instance.depots)
    at = dict(enumerate(instance.customers, m))
    x = model.x
    t = model.t = pyo.Var(list(at), bounds=lambda model, j: (at[j].earliest, at[j].latest))
    model.clock = pyo.ConstraintList()
    for i, j in permutations(at, 2):
        lag = at[i].service + c[i, j]
        big = M or max(0, at[i].latest + lag - at[j].earliest)
        model.clock.add(t[j] >= t[i] + lag - big * (1 - x[i, j, 0]))
        if drop_arcs and at[i].earliest + lag > at[j].latest:
            x[i, j, 0].setub(0)
    for i in range(m):
        for j in at:
            model.clock.add(t[j] >= c[i, j] * x[i, j, 0])
    return model


def solve(model):
    pyo.SolverFactory("highs").solve(model, options={"mip_rel_gap": 0})
    return model.cost()


model = with_windows(fish)
cost = solve(model)
draw(fish, {f"The model: {cost:.1f}. Brute force: {best.cost:.1f}": Arcs(model.x, model.y)})

# %% [markdown]
# Any larger $M$ allows the same plans. Does the choice matter to the LP relaxation?

# %%
rows = []
for name, options in {
    "M = 10,000": {"M": 10_000, "drop_arcs": False},
    "The least safe M": {"drop_arcs": False},
    "That, and impossible arcs dropped": {},
}.items():
    relaxed = with_windows(fish, **options)
    pyo.TransformationFactory("core.relax_integer_vars").apply_to(relaxed)
    bound = solve(relaxed)
    rows.append({"Model": name, "LP bound": bound, "% of the optimum": 100 * bound / best.cost})
table(rows)

# %% [markdown]
# Not here: even with the least $M$, a fractional $x_{ij}$ all but switches its row off. A larger $M$ can only
# be weaker, and invites rounding errors. Dropping arcs does far more. The strongest methods for time windows
# go all the way, with the routes of lesson 6: one that is late is simply never generated.
#
# ## In a heuristic
#
# Cheapest insertion, from lesson 14, needs one more test. A new stop delays all those after it, so the whole
# route must be on time, and not only the newcomer. We try every set of depots, and three orders in which to
# insert.


# %%
def route_cost(route):
    return fish.vehicles[0].cost + sum(c[arc] for arc in pairwise([*route, route[0]])) if route[1:] else 0


def insertion(depots, order):
    """The plan and its cost, which is infinite if someone cannot be reached in time."""
    plan = []
    for j in order:
        options = []
        for old in [*plan, *([i] for i in depots)]:
            for position in range(1, len(old) + 1):
                new = [*old[:position], j, *old[position:]]
                if sum(places[k].demand for k in new[1:]) <= fish.vehicles[0].capacity and on_time(new):
                    options.append((route_cost(new) - route_cost(old), old, new))
        if not options:
            return math.inf, []
        _, old, new = min(options)
        plan = [route for route in plan if route != old] + [new]
    return sum(places[i].opening_cost for i in {route[0] for route in plan}) + sum(
        map(route_cost, plan)
    ), plan


orders = {
    "Largest order first": lambda j: -places[j].demand,
    "Latest opening first": lambda j: -places[j].earliest,
    "Earliest deadline first": lambda j: places[j].latest,
}
panels = {}
for name, key in orders.items():
    _, plan = min(insertion(depots, sorted(J, key=key)) for depots in ([0], [1], [0, 1]))
    routes = [(places[i].id, [places[j].id for j in stops]) for i, *stops in plan]
    verdict = lrpmodels.check(fish, routes)
    panels[f"{name}: {verdict.cost:.1f}" if verdict.feasible else f"{name}: infeasible"] = routes
draw(fish, panels)

# %% [markdown]
# The order matters, and none of these finds the optimum: an early choice blocks a later customer's window.
# Ruin and recreate mends that, by taking such choices back.
#
# Our test walks the whole route for each position. Fast codes keep two numbers for each stop $k$: its
# earliest start $t_k$, and the **latest start** $T_k$ that keeps it and all later stops on time. Then $j$
# fits between $a$ and $b$ exactly if
#
# $$ t_j = \max(e_j, \; t_a + s_a + c_{aj}) \le l_j \quad \text{and} \quad t_j + s_j + c_{jb} \le T_b, $$
#
# which takes the same few steps however long the route is. Exercise 2 computes $T$.
#
# ## Exercise 1: the cold stores have hours too
#
# A van may not leave depot `i` before `instance.depots[i].earliest`, and must be back by its `latest`. Add
# that to the model. The depots' hours differ, and a depot's hours say nothing about routes of other depots.
# In the check, every place has both times.


# %%
def with_depot_hours(instance):
    model = with_windows(instance)
    c, x, t = instance.distance_matrix(), model.x, model.t
    for i, depot in enumerate(instance.depots):
        for j, customer in enumerate(instance.customers, len(instance.depots)):
            # solution
            model.clock.add(t[j] >= (depot.earliest + c[i, j]) * x[i, j, 0])
            lag = customer.service + c[j, i]
            big = max(0, customer.latest + lag - depot.latest)
            model.clock.add(t[j] + lag <= depot.latest + big * (1 - x[j, i, 0]))
            # blank
            # pass  # Your turn: one row for the arc from i to j, and one for the arc back.
            # end
    return model


check_exercise("with_depot_hours", with_depot_hours)

# %% [markdown]
# ## Exercise 2: the latest starts
#
# `route` is on time, and has its depot first. Return the list of $T_k$ for its customers, in their order. The
# van must also be back by the depot's `latest`. Find the formula first: it runs from the end of the route to
# its start.


# %%
def latest_starts(instance, route):
    c, places = instance.distance_matrix(), [*instance.depots, *instance.customers]
    # solution
    T, after = [places[route[0]].latest], route[0]
    for k in reversed(route[1:]):
        T.insert(0, min(places[k].latest, T[0] - c[k, after] - places[k].service))
        after = k
    return T[:-1]
    # blank
    # return [places[k].latest for k in route[1:]]  # Your turn: that may make the next stop late.
    # end


check_exercise("latest_starts", latest_starts)

# %% [markdown]
# ## To discuss
#
# 1. Lesson 7's 2-opt prices a reversal with four arcs. What does it take now?
# 2. Drivers are paid by the hour, waiting included. Is it still best to leave at once?
# 3. A solver counts $x = 0.999999$ as 1. What may happen with $M = 10^8$?

# %% [markdown] tags=["solution"]
# ## For the lecturer
#
# - In exercise 1, expect a forgotten service before the way home, and rows that hold whether or not the arc
#   is driven.
# - Exercise 2: $T_k = \min(l_k, T_{k+1} - c_{k,k+1} - s_k)$. Expect $l_{k+1}$ in place of $T_{k+1}$, which
#   looks only one stop ahead, and the next stop's service in place of this one's.
# - Question 1: the change in length is as before, but the reversed stretch must be timed again, and is mostly
#   late. Moves that keep the direction, such as exchanging the tails of two routes, work better.
# - Question 2: no. Leaving later, but no later than $T$ of the first stop allows, can only cut the waiting.
#   The library's `cost_per_time` counts a route's duration so.
# - Question 3: the row is then loose by 100 minutes, so the solver may call a late plan optimal. That is why
#   `lrpmodels.solve` has every plan checked.
