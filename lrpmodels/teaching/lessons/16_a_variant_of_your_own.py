# %% [markdown]
# # 16. A variant of your own, from rule to audit to table
#
# A charity brings hot lunches to day centres. A meal must be handed over within a set time of leaving the
# kitchen, or it is too cold to serve. No field of an instance says that: `max_length` would count the way
# home too, when the van is empty.
#
# Most theses on location-routing start like this, with one new rule. This lesson goes the whole way: state
# the rule, get true optima, write a heuristic, audit it, and make the table for the report.

# %%
import math
from dataclasses import replace
from itertools import combinations

import matplotlib.pyplot as plt

import lrpmodels
from lrpmodels.teaching import check_exercise, draw

lunches = lrpmodels.Instance.from_coordinates(
    depots=[(12, 14), (28, 17), (45, 15)],
    customers=[(0, 8), (4, 28), (18, 33), (21, 1), (46, 32), (54, 4)],
    demand=[4, 3, 4, 3, 4, 3],
    vehicle_capacity=14,
    vehicle_cost=20,
    opening_cost=[40, 45, 40],
    extra={"warm_for": 33},  # minutes, and a kilometre takes one
    name="lunches",
)

# %% [markdown]
# ## Step 1: the rule
#
# A route from kitchen $v_0$ through the centres $v_1, \dots, v_k$ is allowed if
#
# $$ \sum_{h=1}^{k} c_{v_{h-1} v_h} \le H, $$
#
# where $H$ is the time for which a meal stays warm. Data of your own goes into `extra`, a dict that the
# instance and each of its records have. The rule itself is up to three functions:
#
# | Function | Says |
# |:--|:--|
# | `route_cost` | What a route costs, given its usual `cost`. `math.inf` forbids it |
# | `may_continue` | `False` if the route is forbidden, and so is every route that starts with it |
# | `draw` | How to give a test instance the variant's data |
#
# Here a route has ids, and `instance.legs(route)` lists the lengths of its arcs, with the way home last.


# %%
class HotMeals:
    def may_continue(self, instance, route):
        return sum(instance.legs(route)[:-1]) <= instance.extra["warm_for"]

    def route_cost(self, instance, route, cost):
        return cost if self.may_continue(instance, route) else math.inf

    def draw(self, instance, random):
        """Long enough to reach everyone from the nearest kitchen, and short enough to matter."""
        m = len(instance.depots)
        farthest = instance.distance_matrix()[:m, m:].min(axis=0).max()
        return replace(instance, extra={"warm_for": math.ceil(farthest * random.uniform(1.2, 2.5))})


rules = HotMeals()

# %% [markdown]
# ## Step 2: true optima
#
# Everything will be judged by these few lines, so test them on a case that you can follow with your eyes.
# Brute force asks the rule about every order of every route.

# %%
usual = lrpmodels.solve(lunches, "brute-force")
best = lrpmodels.solve(lunches, "brute-force", rules=rules)
print(*lrpmodels.check(lunches, usual.routes, rules=rules).violations, sep="\n")
draw(lunches, {f"Without the rule: {usual.cost:.1f}": usual, f"With it: {best.cost:.1f}": best})

# %% [markdown]
# A second test: a tighter rule can never be cheaper, and a very loose one must give the usual optimum. The
# same curve tells the charity what better boxes would be worth.

# %%
limits = (27, 33, 45, 60, 75, 120)
costs = [
    lrpmodels.solve(replace(lunches, extra={"warm_for": H}), "brute-force", rules=rules).cost for H in limits
]

fig, ax = plt.subplots(figsize=(7, 3.5))
ax.plot(limits, costs, marker="o", label="With the rule")
ax.axhline(usual.cost, color="grey", linestyle=":", label="Without it")
ax.set(xlabel="Minutes for which a meal stays warm", ylabel="Optimal cost")
ax.legend()
plt.show()

# %% [markdown]
# ## Step 3: a heuristic
#
# We adapt the savings method of lesson 7. For a set of kitchens, each centre starts with its own trip from
# the nearest that has room. Two routes of one kitchen are joined end to end, largest saving first, if the
# load fits and the meals stay warm. We try every set of kitchens.
#
# The heuristic has its own test of the rule, as a fast one would. Read `is_warm` with care.


# %%
def savings(instance, kitchens, is_warm):
    c, places = instance.distance_matrix(), [*instance.depots, *instance.customers]
    H, Q = instance.extra["warm_for"], instance.vehicles[0].capacity
    room = {i: math.inf if places[i].capacity is None else places[i].capacity for i in kitchens}
    route_of = {}  # each a list of nodes, with its kitchen first
    for j in range(len(instance.depots), len(c)):
        near = [i for i in kitchens if c[i, j] <= H and places[j].demand <= min(room[i], Q)]
        if not near:
            return None
        home = min(near, key=lambda i: c[i, j])
        room[home] -= places[j].demand
        route_of[j] = [home, j]

    pairs = [(a, b) for a in route_of for b in route_of if a != b and route_of[a][0] == route_of[b][0]]
    for a, b in sorted(pairs, key=lambda p: c[p] - c[p[0], route_of[p[0]][0]] - c[route_of[p[1]][0], p[1]]):
        first, second = route_of[a], route_of[b]
        joined = first + second[1:]
        fits = sum(places[j].demand for j in joined[1:]) <= Q
        if first != second and (first[-1], second[1]) == (a, b) and fits and is_warm(c, first, second, H):
            route_of |= dict.fromkeys(joined[1:], joined)
    routes = sorted({tuple(route) for route in route_of.values()})
    return [(places[i].id, [places[j].id for j in stops]) for i, *stops in routes]


def best_savings(instance, is_warm):
    sites = range(len(instance.depots))
    plans = [savings(instance, S, is_warm) for size in sites for S in combinations(sites, size + 1)]
    return min(filter(None, plans), key=lambda plan: lrpmodels.check(instance, plan).cost, default=None)


def is_warm(c, first, second, H):
    """Does the last meal arrive in time, if `second` is driven after `first`?"""
    return c[first[:-1], first[1:]].sum() + c[first[-1], second[1]] <= H


def first_try(instance):
    return best_savings(instance, is_warm)


lrpmodels.check(lunches, first_try(lunches), rules=rules).feasible

# %% [markdown]
# ## Step 4: the audit
#
# It works on our instance. The audit draws many tiny ones, gives them data by our `draw`, and shrinks the
# first on which the heuristic goes wrong. To save time, we skip its list of known traps, and stop early.

# %%
lrpmodels.audit(first_try, rules=rules, max_customers=5, traps=False)

# %% [markdown]
# It takes three centres to show the slip. `is_warm` follows the van to the **first** stop of the second
# route, and forgets the stops after it. Mend it, and audit again.


# %%
def stays_warm(c, first, second, H):
    joined = first + second[1:]
    return c[joined[:-1], joined[1:]].sum() <= H


def mended(instance):
    return best_savings(instance, stays_warm)


lrpmodels.audit(mended, rules=rules, max_customers=5, traps=False, instances=25)

# %% [markdown]
# ## Step 5: the table
#
# A new variant has no published results to compare with. But two of the library's methods take any rule:
# `enumerate` proves optima of small instances, and `lns` is the ruin and recreate of lesson 14. `bench` fills
# each instance by our `draw`, and has every plan checked under the rule.

# %%
towns = [lrpmodels.generate(8, 3, seed, tightness=0, name=f"town {seed}") for seed in range(3)]
lrpmodels.bench(towns, ["enumerate", "lns", mended, first_try], rules=rules, iterations=100)

# %% [markdown]
# The first try has the better mean gap, but only because the checker threw out its runs with cold meals. Read
# the count of plans first.
#
# The report should say what the rule is, how `draw` makes the data, on how many instances the audit passed,
# and the gap to proved optima. For a real study, use larger instances and more of them, as lesson 9 explains.
#
# ## Exercise 1: a rule from a letter
#
# A dealer in groceries writes:
#
# > Some shops order frozen goods, and those must be among the first two stops of a route. The cooling runs
# > from the depot until the last frozen order is handed over, and costs extra for each kilometre. And no van
# > may leave less than half full.
#
# Write its `route_cost`. `instance.customer(id).extra["frozen"]` is true or false, and
# `instance.extra["cooling"]` is the extra cost of a kilometre. You are asked only about routes that fit the
# van.


# %%
def frozen_route_cost(instance, route, cost):
    shops = [instance.customer(id) for id in route.customers]
    # solution
    cooled = max((at for at, shop in enumerate(shops, 1) if shop.extra["frozen"]), default=0)
    if cooled > 2 or sum(shop.demand for shop in shops) < instance.vehicles[0].capacity / 2:
        return math.inf
    return cost + instance.extra["cooling"] * sum(instance.legs(route)[:cooled])
    # blank
    # return cost  # Your turn: forbid, or add the cooling.
    # end


check_exercise("frozen_route_cost", frozen_route_cost)

# %% [markdown]
# ## Exercise 2: a promise
#
# `may_continue` saves time, as no route that starts with a refused one is ever looked at. So a wrong `False`
# loses plans, and a proof of optimality with them.
#
# Write it for the dealer. It must allow every start of an allowed route. And it must refuse a route, at the
# latest, at the stop that puts a frozen order too late.


# %%
def frozen_may_continue(instance, route):
    # solution
    return not any(instance.customer(id).extra["frozen"] for id in route.customers[2:])
    # blank
    # return frozen_route_cost(instance, route, 0) < math.inf  # Your turn: right for hot meals. And here?
    # end


check_exercise("frozen_may_continue", frozen_may_continue)

# %% [markdown]
# ## To discuss
#
# 1. Let `draw` set `warm_for` to a million. What does the audit say of the first try, and what is that worth?
# 2. The audit compares the heuristic with the rule. Who checks the rule?
# 3. "All drivers should work about equally long." Can `route_cost` say that?

# %% [markdown] tags=["solution"]
# ## For the lecturer
#
# - This lesson can start a project: each student brings a rule, and hands in the five steps. With the
#   functions in a file, the command line takes them as `--rules FILE.py`.
# - In exercise 1, expect cooling for the whole route, or only to the first frozen order, and a van that is
#   refused at exactly half.
# - In exercise 2, expect the test of the load. A van that is too empty now may fill up at later stops.
# - Question 1: it passes, as the rule never binds. An audit is only as good as its instances.
# - Question 2: nobody but you. Hence the tests of step 2. For hot meals there is another: time windows with
#   `latest` set to $H$ for every centre say the same, and must give the same optimum.
# - Question 3: no, it sees one route at a time. It can forbid routes outside a band of lengths, and one can
#   try several bands.
