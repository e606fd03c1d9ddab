# %% [markdown]
# # 9. Write a heuristic, audit it, and benchmark it honestly
#
# You have an idea for a heuristic, and a report is due. Its reader will ask two things, in this order. Are
# the plans feasible? And are they better than what we had?
#
# It is easy to fool yourself on both. This lesson shows how, and how not to. The first run compiles the
# library's heuristics, which takes a while.

# %%
import random
from itertools import combinations
from statistics import mean

import matplotlib.pyplot as plt
from scipy.stats import wilcoxon

import lrpmodels
from lrpmodels.teaching import check_exercise, draw, table

# %% [markdown]
# ## The idea
#
# Give each customer to its nearest open depot. From each depot, always drive to the nearest customer who
# still fits. For the depots, try twenty random sets and keep the best.
#
# A heuristic is a function from an instance to routes, each a depot and its customers. If it has an argument
# `seed`, the audit and the benchmark will set it.


# %%
def nearest_neighbour(instance, homes):
    """The routes, given a dict from each customer's node to its depot's node."""
    c, places = instance.distance_matrix(), [*instance.depots, *instance.customers]
    routes = []
    for i in sorted(set(homes.values())):
        waiting = [j for j in homes if homes[j] == i]
        while waiting:
            here, room, stops = i, instance.vehicles[0].capacity, []
            while fitting := [j for j in waiting if places[j].demand <= room]:
                here = min(fitting, key=lambda j: c[here, j])
                waiting.remove(here)
                room -= places[here].demand
                stops.append(places[here].id)
            if not stops:
                return None  # someone fits no vehicle
            routes.append(lrpmodels.Route(places[i].id, stops))
    return lrpmodels.Solution(routes)


def greedy(instance, seed=0):
    c, m = instance.distance_matrix(), len(instance.depots)
    draws, plans = random.Random(seed), []
    for _ in range(20):
        opened = draws.sample(range(m), draws.randint(1, m))
        homes = {j: min(opened, key=lambda i: c[i, j]) for j in range(m, len(c))}
        plans.append(nearest_neighbour(instance, homes))
    return min(filter(None, plans), key=lambda plan: lrpmodels.check(instance, plan).cost, default=None)


def region(seed):
    """Depots have no capacity here."""
    return lrpmodels.generate(30, 8, seed, opening_cost=(3000, 9000), tightness=0, name=f"region {seed}")


first = region(0)
verdict = lrpmodels.check(first, greedy(first))
draw(first, {f"Cost {verdict.cost:,.0f}, feasible: {verdict.feasible}": greedy(first)})

# %% [markdown]
# ## Is it right?
#
# The picture is plausible, and the checker accepts the plan. But we made that instance ourselves, with the
# same blind spots with which we wrote the code. The audit tries awkward ones, and shrinks the first that
# fails.

# %%
lrpmodels.audit(greedy)

# %% [markdown]
# We never thought of depot capacity. Such a bug **lowers** the cost, so on a benchmark without a checker it
# could have looked like a new record. You will mend it in exercise 1. Until then we keep to depots without a
# capacity, and say so in the report.
#
# ## Is it good?
#
# `bench` runs each method on each instance with each seed, and has every plan checked. Costs of different
# instances cannot be averaged, so it reports the gap to a reference $z_{\text{ref}}$, here the best cost that
# any run found:
#
# $$ \text{gap} = 100 \, \frac{z - z_{\text{ref}}}{z_{\text{ref}}} $$
#
# The rivals are a weak one, `tsp-vrp`, a classic, `sav1`, and the library's own `search`. A limit on
# iterations, unlike one on time, gives the same costs on a busy machine as on an idle one.

# %%
regions = [region(seed) for seed in range(8)]
comparison = lrpmodels.bench(regions, [greedy, "tsp-vrp", "sav1", "search"], seeds=3, iterations=5000)
comparison

# %% [markdown]
# ## How to mislead with true numbers
#
# Our idea is not good. Yet every line of the next table is computed correctly from those same runs, and a
# negative figure says that we win.

# %%
costs = {}
for run in comparison.runs:
    costs.setdefault((run.method, run.instance), []).append(run.cost)
names = [instance.name for instance in regions]


def versus(rival, ours):
    """By how many percent we are dearer on each instance, if `ours` sums up our seeds."""
    return [100 * (ours(costs["greedy", name]) / mean(costs[rival, name]) - 1) for name in names]


reports = {
    "Weak rival, our best seed, our best instance": min(versus("tsp-vrp", min)),
    "Weak rival, our best seed, all instances": mean(versus("tsp-vrp", min)),
    "Weak rival, mean of seeds, all instances": mean(versus("tsp-vrp", mean)),
    "Strong rival, mean of seeds, all instances": mean(versus("search", mean)),
}
table({"What we report": text, "Our cost against the rival's, %": change} for text, change in reports.items())

# %% [markdown]
# The best of three seeds is a method that takes three times as long. The best instance is luck. And a weak
# rival is a choice. An honest picture shows every run:

# %%
reference = {name: min(run.cost for run in comparison.runs if run.instance == name) for name in names}

fig, ax = plt.subplots(figsize=(8, 4))
for shift, method in enumerate(["greedy", "tsp-vrp", "sav1", "search"]):
    runs = [run for run in comparison.runs if run.method == method]
    places = [names.index(run.instance) + 0.15 * (shift - 1.5) for run in runs]
    ax.scatter(places, [100 * (run.cost / reference[run.instance] - 1) for run in runs], s=22, label=method)
ax.set(xlabel="Region", ylabel="Gap to the best run, %")
ax.legend(loc="upper left", bbox_to_anchor=(1, 1))
plt.show()

# %% [markdown]
# ## Could it be chance?
#
# Wilcoxon's signed-rank test takes one difference for each instance. Its $p$ is the chance of differences at
# least so one-sided if each were as likely to be negative as positive. With $N$ instances, even a clean sweep
# gives only
#
# $$ p = 2 \cdot 2^{-N}. $$

# %%
differences = versus("search", mean)
table(
    {
        "Instances": N,
        "We lose on": sum(x > 0 for x in differences[:N]),
        "p": f"{wilcoxon(differences[:N]).pvalue:.4f}",
    }
    for N in (3, 5, 8)
)

# %% [markdown]
# So five instances can never reach $p < 0.05$. More seeds do not help, as runs on one instance are not
# independent evidence about other instances. And whoever makes many tests will find one that passes, which is
# why `bench` corrects its values by Holm's method.
#
# **An honest report** checks every plan; fixes its instances beforehand, and tunes on others; gives the mean
# over seeds, with the spread; includes the strongest rival; states the effort of each method; and counts the
# runs that failed.
#
# ## Exercise 1: respect the depots
#
# `assign` gives each customer a depot. Make it keep each depot's `capacity`, and return `None` if it gets
# stuck. The check accepts `None` only where the depots are tight.


# %%
def assign(instance, opened):
    c, m = instance.distance_matrix(), len(instance.depots)
    d = {j: customer.demand for j, customer in enumerate(instance.customers, m)}
    homes = {}
    # solution
    room = {i: instance.depots[i].capacity for i in opened}
    for j in sorted(d, key=d.get, reverse=True):
        fitting = [i for i in opened if room[i] is None or d[j] <= room[i]]
        if not fitting:
            return None
        homes[j] = min(fitting, key=lambda i: c[i, j])
        if room[homes[j]] is not None:
            room[homes[j]] -= d[j]
    # blank
    # for j in d:
    #     homes[j] = min(opened, key=lambda i: c[i, j])  # Your turn: needs room. None is no limit.
    # end
    return homes


def greedy_with_room(instance):
    homes = assign(instance, range(len(instance.depots)))
    return nearest_neighbour(instance, homes) if homes else None


check_exercise("greedy_with_room", greedy_with_room)

# %% [markdown]
# ## Exercise 2: your own heuristic
#
# Now make it good. It must pass the same audit, and be on average within 5% of the optimum on the audit's
# tiny instances. If it is not, the check shows the instance on which it does worst: see what the optimum does
# there, and teach your heuristic that. Use any idea of lesson 7, but not `lrpmodels.solve`.


# %%
def my_heuristic(instance):
    # solution
    sites, plans = range(len(instance.depots)), []
    for size in sites:
        for opened in combinations(sites, size + 1):
            if homes := assign(instance, opened):
                plans.append(nearest_neighbour(instance, homes))
    return min(filter(None, plans), key=lambda plan: lrpmodels.check(instance, plan).cost, default=None)
    # blank
    # return greedy_with_room(instance)  # Your turn: this takes every depot that is near someone.
    # end


check_exercise("my_heuristic", my_heuristic)

# %% [markdown]
# ## To discuss
#
# 1. Benchmark your heuristic on regions that you have not looked at, with depot capacities (`tightness=0.5`).
#    Write three sentences on the result that a hostile reader could not fault.
# 2. The check passed it on tiny instances. Why may it do much worse on 30 customers?
# 3. A gap of 0 to the best run does not mean optimal. What would you need to say that?

# %% [markdown] tags=["solution"]
# ## For the lecturer
#
# - In exercise 1, expect a test against the capacity in place of the room that is left, and `<` for `<=`.
# - Exercise 2's solution tries every set of depots, which suits only a few sites. Lesson 8 has a search.
# - Question 2: with three stops there are few orders to get wrong. The audit tests correctness, and is a poor
#   benchmark.
# - Question 3: a lower bound that meets the cost. Add the method `"exact"` to the benchmark.
