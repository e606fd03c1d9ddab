# %% [markdown]
# # 12. Lagrangian relaxation and subgradients
#
# A feed mill supplies eight farms, and can rent any of four silos. Head office is tired of planning, and
# tries a market instead. It posts a reward for supplying each farm. Each silo's manager takes the farms that
# pay, without asking the others, and opens only if that covers the rent.
#
# Some farms will get two deliveries and some none, so head office adjusts the rewards. This is **Lagrangian
# relaxation**, and at any rewards whatever it gives a lower bound.

# %%
import math
from dataclasses import replace
from itertools import combinations, pairwise, permutations

import matplotlib.pyplot as plt
import numpy as np

import lrpmodels
from lrpmodels.teaching import check_exercise, draw, table

mill = lrpmodels.Instance.from_coordinates(
    depots=[(8, 10), (24, 27), (31, 8), (48, 20)],
    customers=[(0, 30), (3, 2), (17, 33), (20, 13), (36, 38), (38, 0), (53, 26), (68, 6)],
    demand=12,  # each farm takes a full lorry
    vehicle_capacity=12,
    vehicle_cost=10,
    opening_cost=[50, 45, 40, 55],
    name="mill",
)
best = lrpmodels.solve(mill, "brute-force")
draw(mill, {f"The optimum: {best.cost:.1f}": best})

# %% [markdown]
# ## Moving a constraint into the objective
#
# With full loads, every route has one stop, and serving farm $j$ from silo $i$ costs $a_{ij} = F + 2 c_{ij}$.
# Location-routing is then the facility location problem of lesson 1:
#
# $$
# \min \sum_{i \in I} O_i y_i + \sum_{i \in I} \sum_{j \in J} a_{ij} f_{ij} \qquad \text{subject to} \quad
# \sum_{i \in I} f_{ij} = 1 \;\; \forall j, \quad f_{ij} \le y_i, \quad f_{ij}, y_i \in \{0, 1\}.
# $$
#
# Only the rows $\sum_i f_{ij} = 1$ tie the silos together. Drop them, and add $u_j (1 - \sum_i f_{ij})$ to
# the objective for each. The reward $u_j$ is called a **Lagrange multiplier**. What is left falls apart into
# one small problem for each silo:
#
# $$
# L(u) = \sum_{j \in J} u_j + \sum_{i \in I} \min \Bigl( 0, \; O_i + \sum_{j \in J} \min(0, a_{ij} - u_j)
# \Bigr)
# $$
#
# **Why it is a bound.** The optimal plan is still allowed, and the added terms are 0 for it. So the minimum
# $L(u)$ is at most that plan's cost.

# %%
m, n = len(mill.depots), len(mill.customers)
O = np.array([depot.opening_cost for depot in mill.depots])
a = mill.vehicles[0].cost + 2 * mill.distance_matrix()[:m, m:]  # here farms count from 0


def market(u):
    """L(u), and a table f that says which silo takes which farm."""
    loss = O + np.minimum(0, a - u).sum(axis=1)
    f = (a < u) & (loss < 0)[:, None]
    return u.sum() + np.minimum(0, loss).sum(), f


def trips(f):
    return [(mill.depots[i].id, [mill.customers[j].id]) for i, j in np.argwhere(f)]


panels = {}
for reward in (35, 52, 70):
    L, f = market(np.full(n, reward))
    panels[f"{reward} for each farm: L = {L:.1f}"] = trips(f)
draw(mill, panels)

# %% [markdown]
# At low rewards nobody works, and at high ones the silos fight over the farms. None of these is a plan, but
# each $L$ is below the optimum. The search for the highest, $\max_u L(u)$, is the **Lagrangian dual**.
#
# ## The shape of $L$
#
# For one fixed choice of $f$ and $y$, the objective is linear in $u$. $L$ is the least of these linear
# functions, so it is **concave**: it has kinks, but no false summits. Its slope in $u_j$ is
#
# $$ g_j = 1 - \sum_{i \in I} f_{ij}, $$
#
# with the $f$ that the market chose. That is 1 for a farm that nobody serves, and negative for one that is
# served twice. The vector $g$ is a **subgradient**: $L(v) \le L(u) + g \cdot (v - u)$ for all $v$. So every
# better $v$ lies on the side to which $g$ points.

# %%
rewards = np.linspace(30, 80, 201)
fig, ax = plt.subplots(figsize=(7, 4))
ax.plot(rewards, [market(np.full(n, reward))[0] for reward in rewards], linewidth=2.5, label="L")
for reward in (35, 52, 70):
    L, f = market(np.full(n, reward))
    ax.axline((reward, L), slope=(1 - f.sum(axis=0)).sum(), color="C1", linewidth=0.8)
    ax.plot(reward, L, "o", color="C1")
ax.axhline(best.cost, color="grey", linestyle=":", label="The optimum")
ax.set(xlabel="The same reward for each farm", ylabel="Cost", title="Each slope's line lies above L")
ax.legend()
plt.show()

# %% [markdown]
# ## The subgradient method
#
# One reward for all is too blunt. Raise the reward of each farm that is left out, and lower that of each farm
# that is served twice:
#
# $$ u \leftarrow u + t_k \, g $$
#
# The **step size** $t_k$ matters. At a kink, even a tiny step may lower $L$, so we keep the best value seen.
# A constant step is slow if it is small, and may bounce for ever if it is large. Steps that shrink to 0, but
# add up to infinity, as $1 / k$ does, reach the top in the limit.


# %%
def ascend(market, step, rounds=100):
    """The values of L, and the tables f, round by round."""
    u, history = np.zeros(n), []
    for k in range(1, rounds + 1):
        L, f = market(u)
        history.append((L, f))
        u = u + step(k) * (1 - f.sum(axis=0))
    return history


steps = {"t = 0.7": lambda k: 0.7, "t = 25": lambda k: 25, "t = 40 / k": lambda k: 40 / k}
runs = {name: ascend(market, step) for name, step in steps.items()}

fig, ax = plt.subplots(figsize=(7, 4))
for name, history in runs.items():
    ax.plot([L for L, _ in history], linewidth=1.2, label=name)
ax.axhline(best.cost, color="grey", linestyle=":", label="The optimum")
ax.set(xlabel="Round", ylabel="L")
ax.legend(loc="lower right")
plt.show()

# %% [markdown]
# ## From rewards to a plan
#
# The market's choice is seldom a plan, but it is easy to repair: keep the silos that opened, and send each
# farm to the nearest. That is a **Lagrangian heuristic**. With a plan of cost $U$ and a bound $L$, we know
# how good the plan is, and have used no solver.


# %%
def repaired(f):
    opened = f.any(axis=1)
    return O[opened].sum() + a[opened].min(axis=0).sum() if opened.any() else math.inf


rows = []
for name, history in runs.items():
    L, U = max(L for L, _ in history), min(repaired(f) for _, f in history)
    rows.append({"Step": name, "Best bound L": L, "Best plan U": U, "Gap %": 100 * (U - L) / U})
table(rows)

# %% [markdown]
# ## With real routes
#
# In summer the farms order less, and a lorry serves several. Nothing changes but the managers' problem. Let
# $C_i(S)$ be what silo $i$ pays to serve the set $S$ of farms, with its rent and its best routes, and let
# $C_i(\emptyset) = 0$. Then
#
# $$
# L(u) = \sum_{j \in J} u_j + \sum_{i \in I} \min_{S \subseteq J} \Bigl( C_i(S) - \sum_{j \in S} u_j \Bigr).
# $$
#
# With eight farms we can list all 256 sets. The best routes for a set are one route through its first farm,
# and the best routes for the rest.

# %%
d = [4, 5, 3, 6, 4, 5, 3, 6]
summer = replace(mill, customers=[replace(it, demand=d[j]) for j, it in enumerate(mill.customers)])
c, lorry = summer.distance_matrix(), summer.vehicles[0]
sets = [S for size in range(n + 1) for S in combinations(range(n), size)]
loads = [S for S in sets[1:] if sum(d[j] for j in S) <= lorry.capacity]


def serving_costs(i):
    def length(order):
        return sum(c[arc] for arc in pairwise([i, *(m + j for j in order), i]))

    route = {R: lorry.cost + min(map(length, permutations(R))) for R in loads}
    routing = {(): 0}
    for S in sets[1:]:
        firsts = [R for R in loads if R[0] == S[0] and set(R) <= set(S)]
        routing[S] = min(route[R] + routing[tuple(j for j in S if j not in R)] for R in firsts)
    return [O[i] + routing[S] if S else 0 for S in sets]


C = np.array([serving_costs(i) for i in range(m)])
members = np.array([[j in S for j in range(n)] for S in sets])


def summer_market(u):
    loss = C - members @ u
    return u.sum() + loss.min(axis=1).sum(), members[loss.argmin(axis=1)]


L = max(L for L, _ in ascend(summer_market, lambda k: 40 / k, rounds=1000))
best = lrpmodels.solve(summer, "brute-force")
draw(summer, {f"The optimum: {best.cost:.1f}. The bound: {L:.1f}": best})

# %% [markdown]
# The best Lagrangian bound is never below that of the same model's LP relaxation. It can be higher only if
# the managers' problem is hard, in the sense that its own LP has fractional corners. With full loads it has
# none, so we got the LP's bound, only without an LP solver. A model of routes by arcs has many.
#
# For a hundred farms, no list of sets is possible. The library's bounds then let a manager choose from a
# wider class of routes, among which the best is quick to find. More choice can only lower $L$, so it is still
# a bound.
#
# ## Exercise 1: silos with a capacity
#
# Back to full loads. Silo $i$ now holds only `instance.depots[i].capacity`, and a load cannot be split. Relax
# the same rows as before, and leave the capacity to each manager. Return $L(u)$. `u` is an array with one
# reward for each farm, and every farm's demand is the lorry's capacity.


# %%
def lagrangian_value(instance, u):
    m, lorry = len(instance.depots), instance.vehicles[0]
    a = lorry.cost + 2 * instance.distance_matrix()[:m, m:]
    L = u.sum()
    for i, depot in enumerate(instance.depots):
        # solution
        room = int(depot.capacity // lorry.capacity)
        taken = [loss for loss in sorted(a[i] - u)[:room] if loss < 0]
        # blank
        # taken = [loss for loss in a[i] - u if loss < 0]  # Your turn: they may not all fit.
        # end
        L += min(0, depot.opening_cost + sum(taken))
    return L


check_exercise("lagrangian_value", lagrangian_value)

# %% [markdown]
# ## Exercise 2: steps that need no tuning
#
# We chose the 40 in $40 / k$ by trial, and it is useless if the costs are in cents. **Polyak's step** takes
# its scale from the cost $U$ of any plan:
#
# $$ t = \lambda \, \frac{U - L(u)}{\sum_j g_j^2} $$
#
# With $\lambda = 1$, that is the step which would reach $U$ if the slope stayed as it is. But $U$ is above
# the top, so it goes too far. Start with $\lambda = 2$, and halve it whenever ten rounds in a row bring no
# new best $L$.
#
# `market` is as above, for `n` farms. Call it at most 500 times, and return rewards whose $L$ is within 1% of
# the highest. What does $g = 0$ tell you?


# %%
def best_rewards(market, n, U):
    u = np.zeros(n)
    # solution
    record, kept, factor, stalled = -math.inf, u, 2, 0
    for _ in range(500):
        L, f = market(u)
        g = 1 - f.sum(axis=0)
        if not g.any():
            return u
        stalled += 1
        if record < L:
            record, kept, stalled = L, u, 0
        if stalled == 10:
            factor, stalled = factor / 2, 0
        u = u + factor * (U - L) / (g @ g) * g
    return kept
    # blank
    # for k in range(1, 501):
    #     u = u + 40 / k * (1 - market(u)[1].sum(axis=0))  # Your turn: take Polyak's step.
    # return u
    # end


check_exercise("best_rewards", best_rewards)

# %% [markdown]
# ## To discuss
#
# 1. Relax the capacities of exercise 1 in place of the visits. What sign must their multipliers have, and
#    what problem is left?
# 2. At some rewards, silo $i$ would lose $\ell_i > 0$ by opening, and $L(u) + \ell_i > U$. What follows?
# 3. The column generation of lesson 6 also puts a prize on each customer. How do the two methods differ?

# %% [markdown] tags=["solution"]
# ## For the lecturer
#
# - Play the market first: four students are managers, each with a row of $a$, and the class sets the rewards.
# - In exercise 1, expect a silo that is filled with farms that do not pay, or with the nearest farms in place
#   of those that pay most.
# - In exercise 2, expect a division by 0. If $g = 0$, each farm is served once, so the market's choice is a
#   plan. It costs $L(u)$, and is optimal.
# - Question 1: the term $v_i (\text{load}_i - W_i y_i)$ must be at most 0 for every plan, so $v_i \ge 0$, and
#   a step that makes it negative is cut off at 0. What is left is facility location, which is hard itself.
# - Question 2: every plan that opens $i$ costs at least $L(u) + \ell_i$, so it can be closed for good. That
#   is called reduced-cost fixing.
# - Question 3: both climb a Lagrangian dual. Column generation keeps all earlier answers, and solves an LP
#   for the next prizes. The subgradient method keeps none, so its rounds are cheaper, and it needs more.
