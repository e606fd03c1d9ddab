# %% [markdown]
# # 14. Ruin and recreate
#
# A bakery delivers to forty cafés. Its planner has a habit: when a part of the map looks wrong, she pulls out
# the pins there, and puts them back one by one. If the plan has got better, she keeps it.
#
# That habit is **ruin and recreate**, or **large neighbourhood search**. It is short to write, and many of
# the best heuristics for routing are built on it. We write one in plain Python.

# %%
import math
from itertools import pairwise
from random import Random
from statistics import mean

import matplotlib.pyplot as plt

import lrpmodels
from lrpmodels.teaching import check_exercise, draw, table

town = Random(5)
bakery = lrpmodels.Instance.from_coordinates(
    depots=[(14, 14), (16, 42), (44, 30), (48, 6), (74, 44), (78, 16)],
    customers=[(town.uniform(0, 90), town.uniform(0, 56)) for _ in range(40)],
    demand=[town.randint(2, 6) for _ in range(40)],
    vehicle_capacity=20,
    vehicle_cost=10,
    opening_cost=[140, 150, 170, 140, 150, 140],
    name="bakery",
)
c, places = bakery.distance_matrix().tolist(), [*bakery.depots, *bakery.customers]
I, J = range(6), range(6, 46)
O, d = {i: places[i].opening_cost for i in I}, {j: places[j].demand for j in J}
F, Q = bakery.vehicles[0].cost, bakery.vehicles[0].capacity


def cost_of(plan):
    """A plan is a list of routes, and a route a list of nodes with its depot first."""
    driving = sum(c[a][b] for route in plan for a, b in pairwise([*route, route[0]]))
    return sum(O[i] for i in {route[0] for route in plan}) + F * len(plan) + driving


def by_ids(plan):
    return [(places[i].id, [places[j].id for j in stops]) for i, *stops in plan]


def panel(title, plan):
    return {f"{title}: {cost_of(plan):.0f}": by_ids(plan)}


# %% [markdown]
# ## Recreate: cheapest insertion
#
# Putting café $j$ between the neighbours $a$ and $b$ of a route with room for it adds
#
# $$ \Delta = c_{aj} + c_{jb} - c_{ab}. $$
#
# A new route from depot $i$ adds $F + 2 c_{ij}$, and the rent $O_i$ if the depot is closed. Take the missing
# cafés in random order, and give each its cheapest place. From an empty plan, that also builds a first one.


# %%
def recreate(plan, missing, draws, paid=None):
    """It changes `plan`. The rent of the depot `paid` is taken as spent already."""
    for j in draws.sample(missing, len(missing)):
        opened = {paid, *(route[0] for route in plan)}
        least, depot = min((F + 2 * c[i][j] + (0 if i in opened else O[i]), i) for i in I)
        where = None
        for route in plan:
            if sum(d[stop] for stop in route[1:]) + d[j] <= Q:
                for at, (a, b) in enumerate(pairwise([*route, route[0]]), 1):
                    if (delta := c[a][j] + c[j][b] - c[a][b]) < least:
                        least, where = delta, (route, at)
        if where:
            where[0].insert(where[1], j)
        else:
            plan.append([depot, j])
    return plan


start = recreate([], J, Random(0), paid=0)  # the bakery has always used D1

# %% [markdown]
# ## Ruin: what to pull out
#
# A café that is pulled out alone mostly goes back to where it was, so pull out several. They may be
# scattered over the map, which makes room in many routes. Or they may be near each other, so that they can
# take each other's places.


# %%
def scattered(plan, draws):
    """A ruin returns the cafés to pull out, and a depot whose rent counts as paid, or None."""
    return draws.sample(J, draws.randint(4, 12)), None


def nearby(plan, draws):
    centre = draws.choice(J)
    return sorted(J, key=lambda j: c[centre][j])[: draws.randint(4, 12)], None


def without(plan, missing):
    """A copy. Routes that lose all their cafés go too."""
    routes = [[node for node in route if node not in missing] for route in plan]
    return [route for route in routes if len(route) > 1]


def one_step(ruin, plan, seed):
    draws = Random(seed)
    missing, paid = ruin(plan, draws)
    return without(plan, missing), recreate(without(plan, missing), missing, draws, paid)


def show_a_good_step(ruin, plan):
    steps = [one_step(ruin, plan, seed) for seed in range(30)]
    partly_ruined = [step for step in steps if step[0] not in ([], plan)]
    ruined, rebuilt = min(partly_ruined, key=lambda step: cost_of(step[1]))
    return draw(bakery, panel("Before", plan) | {"Ruined": by_ids(ruined)} | panel("Recreated", rebuilt))


show_a_good_step(nearby, start)

# %% [markdown]
# That was the best of thirty tries. Most steps bring nothing, but each is cheap. So repeat, and keep whatever
# is better.

# %%
polished = start
for seed in range(300):
    polished = min(polished, one_step(nearby, polished, seed)[1], key=cost_of)
draw(bakery, panel("The first plan", start) | panel("After 300 steps", polished))

# %% [markdown]
# ## A ruin for depots
#
# The routes are better, but the depot is the same. A single café seldom pays for a rent, so insertion
# rarely opens one. And a depot closes only if all its cafés are pulled out at once. So we add a second ruin:
# close a depot, or open one, or both. The new depot's rent is hidden from the insertion, but `cost_of` counts
# it afterwards.


# %%
def relocate(plan, draws):
    opened = sorted({route[0] for route in plan})
    old, new = draws.choice([None, *opened]), draws.choice([None, *(i for i in I if i not in opened)])
    home = {j: route[0] for route in plan for j in route[1:]}
    return [j for j in J if home[j] == old or (new is not None and c[new][j] < c[home[j]][j])], new


show_a_good_step(relocate, polished)

# %% [markdown]
# ## Accept, or go back
#
# The new depot does not pay at once, as its routes are fresh and rough. So we accept some worse plans,
# as the annealing of lesson 7 does: one that costs $\Delta$ more, with probability
#
# $$ e^{-\Delta / T}. $$
#
# The **temperature** $T$ falls from 20 to 0.5 over the run. Each step draws one of the ruins in a list.


# %%
def search(ruins, seed, steps=600):
    """The best plan, and the cost of the current plan after each step."""
    draws, current, best, costs = Random(seed), start, start, [cost_of(start)]
    for step in range(steps):
        T = 20 * (0.5 / 20) ** (step / steps)
        missing, paid = draws.choice(ruins)(current, draws)
        other = recreate(without(current, missing), missing, draws, paid)
        worse = cost_of(other) - costs[-1]
        if worse < 0 or draws.random() < math.exp(-worse / T):
            current = other
        costs.append(cost_of(current))
        if costs[-1] < cost_of(best):
            best = current
    return best, costs


mixes = {"Scattered": [scattered], "Nearby": [nearby], "All three": [scattered, nearby] * 2 + [relocate]}
runs = {name: [search(ruins, seed) for seed in range(4)] for name, ruins in mixes.items()}

fig, ax = plt.subplots(figsize=(8, 4))
for colour, name in enumerate(runs):
    for seed, (_, costs) in enumerate(runs[name]):
        ax.plot(costs, color=f"C{colour}", linewidth=0.8, label=None if seed else name)
ax.set(xlabel="Step", ylabel="Cost of the current plan", title="Four seeds each")
ax.legend()
plt.show()

# %% [markdown]
# Our own `cost_of` could be wrong, so the table takes its costs from the checker.

# %%
rows = []
for name in runs:
    verdicts = [lrpmodels.check(bakery, by_ids(plan)) for plan, _ in runs[name]]
    costs = [verdict.cost for verdict in verdicts if verdict.feasible]
    rows.append({"Ruins": name, "Feasible": len(costs), "Best": min(costs), "Mean": mean(costs)})
table(rows)

# %%
winners = {name: min((plan for plan, _ in runs[name]), key=cost_of) for name in runs}
draw(bakery, {title: plan for name in runs for title, plan in panel(name, winners[name]).items()})

# %% [markdown]
# Without the third ruin, the bakery never leaves D1. One instance and four seeds prove little, though: lesson
# 9 shows how to compare heuristics. The library's method `lns` is built in this way.
#
# ## Exercise 1: pull out the misfit
#
# **Worst removal** pulls out the customer whose removal saves most. Return that customer's node. `plan` is as
# above, but for another instance. Count everything that is saved: think of a customer who is alone on a
# route, and of a route that is alone at its depot.


# %%
def worst_placed(instance, plan):
    c, saving = instance.distance_matrix(), {}
    for route in plan:
        for a, j, b in zip(route, route[1:], [*route[2:], route[0]], strict=False):
            # solution
            saving[j] = c[a, j] + c[j, b] - c[a, b]
            if len(route) == 2:
                saving[j] += instance.vehicles[0].cost
                if sum(other[0] == route[0] for other in plan) == 1:
                    saving[j] += instance.depots[route[0]].opening_cost
            # blank
            # saving[j] = c[a, j] + c[j, b]  # Your turn: these two arcs go. What else changes?
            # end
    return max(saving, key=saving.get)


check_exercise("worst_placed", worst_placed)

# %% [markdown]
# ## Exercise 2: who cannot wait
#
# A random order may fill the only good route for a café before its turn comes. **Regret insertion** looks
# ahead. A customer's options are the cheapest place in each route that has room, and a new route from each
# depot. If the cheapest two options add $\Delta_1 \le \Delta_2$, its **regret** is
#
# $$ \Delta_2 - \Delta_1, $$
#
# the loss if its best option is gone. Return the node in `missing` with the largest regret. There are at
# least two depots, and they have no capacity.


# %%
def most_urgent(instance, plan, missing):
    c, van = instance.distance_matrix(), instance.vehicles[0]
    d = {j: customer.demand for j, customer in enumerate(instance.customers, len(instance.depots))}
    # solution
    opened = {route[0] for route in plan}

    def regret(j):
        options = [
            van.cost + 2 * c[i, j] + (0 if i in opened else depot.opening_cost)
            for i, depot in enumerate(instance.depots)
        ]
        for route in plan:
            if sum(d[stop] for stop in route[1:]) + d[j] <= van.capacity:
                arcs = pairwise([*route, route[0]])
                options.append(min(c[a, j] + c[j, b] - c[a, b] for a, b in arcs))
        first, second, *_ = sorted(options)
        return second - first

    return max(missing, key=regret)
    # blank
    # return max(missing, key=d.get)  # Your turn: the largest order is not always the most urgent.
    # end


check_exercise("most_urgent", most_urgent)

# %% [markdown]
# ## To discuss
#
# 1. Pull out only one or two cafés in each step, and then thirty. Why is each worse?
# 2. Worst removal and regret insertion use no chance. What goes wrong if the search has only those two?
# 3. The vans must now be back by noon. Which functions change?

# %% [markdown] tags=["solution"]
# ## For the lecturer
#
# - The method is Shaw's (1998), and the name is from Schrimpf et al. (2000). Ropke and Pisinger (2006) let
#   the search learn which ruins to draw, which is called adaptive large neighbourhood search.
# - In exercise 1, expect a forgotten van or rent, or a rent that is saved although another route remains.
# - In exercise 2, expect the two cheapest places in the *same* route. They vanish together when it fills up.
# - Question 1: small steps cannot leave a local optimum. Large ones are slow, and little better than a fresh
#   start, as cheapest insertion is a poor way to build a whole plan.
# - Question 2: from the same plan it makes the same step, so one rejection stops it for good. Both are used
#   with some noise.
# - Question 3: only the test in `recreate`, as with straight-line distances a removal never makes a route
#   longer. That is why the method is popular for problems with many rules. Lesson 15 does it.
