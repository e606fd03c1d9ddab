# %% [markdown]
# # 17. What a proof of optimality is
#
# A council has paid a consultant to place its depots for road salt. The report has a plan, and the word
# "optimal". The council's auditor can check the plan with a pocket calculator. But the word is a claim about
# all other plans, and rests on a solver that she cannot read.
#
# She asks for a **proof**: data from which a short program of her own, a **verifier**, can work out that no
# plan is cheaper. The proof may be hard to find, but it must be easy to check, and no false claim may pass.

# %%
import json
import math
from fractions import Fraction
from itertools import combinations, pairwise, permutations, product
from pathlib import Path
from tempfile import TemporaryDirectory

import matplotlib.pyplot as plt
from scipy.optimize import linprog

import lrpmodels
from lrpmodels.teaching import check_exercise, draw, table

salt = lrpmodels.Instance.from_coordinates(
    depots=[(9, 14), (27, 20), (45, 12)],
    customers=[(0, 4), (3, 28), (20, 34), (25, 2), (48, 30), (56, 5)],
    demand=[4, 5, 3, 6, 4, 4],
    vehicle_capacity=14,
    vehicle_cost=10,
    opening_cost=[40, 52, 38],
    distance=lrpmodels.Distance(rounding="ceil"),  # so every cost is a whole number
    name="salt",
)
best = lrpmodels.solve(salt, "brute-force")
rival = lrpmodels.solve(lrpmodels.keep_depots(salt, closed=["D1", "D2"]), "brute-force")
draw(salt, {f"The consultant's plan: {best.cost:.0f}": best, f"A rival's: {rival.cost:.0f}": rival})

# %% [markdown]
# ## Prices as evidence
#
# Give each customer $j$ a **price** $\pi_j$, such that no route $r$ costs less than the prices on it:
#
# $$ c_r \ge \sum_{j \in r} \pi_j $$
#
# A plan visits each customer once. So add this up over its routes: **they cost at least $\sum_j \pi_j$**.
# That is the whole argument. Wherever the prices come from, checking them takes only sums.
#
# The auditor lists the routes herself, from the instance. A list from the consultant might lack one.


# %%
def all_routes(instance):
    """The cost of each route that fits a vehicle. A route is a tuple of nodes, with its depot first."""
    c, m, vehicle = instance.distance_matrix(), len(instance.depots), instance.vehicles[0]
    d = {j: customer.demand for j, customer in enumerate(instance.customers, m)}
    loads = [S for size in range(len(d)) for S in combinations(d, size + 1)]
    return {
        (i, *stops): round(vehicle.cost + sum(c[arc] for arc in pairwise((i, *stops, i))))
        for S in loads
        if sum(d[j] for j in S) <= vehicle.capacity
        for stops in permutations(S)
        for i in range(m)
    }


routes, I, J = all_routes(salt), range(3), range(3, 9)

# %% [markdown]
# The consultant has the hard job, of finding the highest such prices. That is an LP, the dual of the one in
# lesson 6. An LP solver's answer may be off in the last digits, so he rounds it down to exact hundredths.


# %%
def best_prices(closed):
    """For the routes of the sites that are not closed. If there are none, any price will do."""
    usable = [route for route in routes if route[0] not in closed]
    if not usable:
        return dict.fromkeys(J, 1000)
    visits = [[j in route for j in J] for route in usable]
    found = linprog([-1] * len(J), visits, [routes[route] for route in usable], bounds=(None, None)).x
    return {j: Fraction(math.floor(100 * price - 1e-4), 100) for j, price in zip(J, found, strict=True)}


prices = best_prices(closed=[])
fig, ax = plt.subplots(figsize=(6, 4.5))
ax.scatter([sum(prices[j] for j in route[1:]) for route in routes], routes.values(), s=10, label="A route")
ax.axline((50, 50), slope=1, color="C1", label="Cost = prices")
ax.set(xlabel="The prices on the route", ylabel="Its cost", title="No route is below the line")
ax.legend(loc="lower right")
plt.show()
print(f"The routes of any plan cost at least {float(sum(prices.values())):.2f}.")

# %% [markdown]
# ## Cases
#
# That is far from the plan's cost, as it counts no rent. So split the plans into **cases**, as
# branch-and-bound does. A case says that some sites are open and some closed, and leaves the rest undecided.
# It has its own prices, which need to hold only for the sites that are not closed. Every plan in it costs at
# least
#
# $$ \sum_{i \text{ open}} O_i + \sum_{j \in J} \pi_j, $$
#
# and as all costs are whole, we may round that up. A case is split until its bound reaches the plan's cost.


# %%
def case_total(instance, case):
    """What the case claims. It is a bound only if its prices hold."""
    rent = sum(round(depot.opening_cost) for i, depot in enumerate(instance.depots) if i in case["open"])
    return rent + sum(
        Fraction(case["prices"][j]) for j, _ in enumerate(instance.customers, len(instance.depots))
    )


def cases_for(cost, opened=(), closed=()):
    case = {"open": opened, "closed": closed, "prices": best_prices(closed)}
    site = len(opened) + len(closed)
    if math.ceil(case_total(salt, case)) >= cost or site == len(I):
        return [case]
    return cases_for(cost, opened, (*closed, site)) + cases_for(cost, (*opened, site), closed)


def proof_for(result):
    plan = [(route.depot, list(route.customers)) for route in result.routes]
    return {"plan": plan, "cost": round(result.cost), "cases": cases_for(result.cost)}


def listed(proof):
    return table(
        {f"D{i + 1}": "open" if i in case["open"] else "closed" if i in case["closed"] else "any" for i in I}
        | {"Bound": math.ceil(case_total(salt, case)), "Claimed optimum": proof["cost"]}
        for case in proof["cases"]
    )


honest = proof_for(best)
listed(honest)

# %% [markdown]
# Every choice of sites is in one row, and no row's bound is below the plan's cost. That is a proof. The first
# row has no plan at all, which is why its prices may be as high as we like.
#
# The same method cannot prove the rival's plan optimal, as it is not. Some rows fall short.

# %%
attempt = proof_for(rival)
listed(attempt)

# %% [markdown]
# ## A forgery
#
# The rival is not so easily put off. He raises the prices in those rows until their bounds suffice. A
# verifier that only adds up what it is given accepts that.


# %%
def raised(case):
    lacking = max(0, attempt["cost"] - case_total(salt, case))
    return case | {"prices": {j: price + Fraction(lacking, len(J)) for j, price in case["prices"].items()}}


def gullible(instance, proof):
    return all(math.ceil(case_total(instance, case)) >= proof["cost"] for case in proof["cases"])


forged = attempt | {"cases": [raised(case) for case in attempt["cases"]]}
print("The gullible verifier accepts the forgery:", gullible(salt, forged))


# %%
def least_margin(case):
    usable = [route for route in routes if route[0] not in case["closed"]]
    return min((routes[route] - sum(case["prices"][j] for j in route[1:]) for route in usable), default=0)


fig, axes = plt.subplots(1, 2, figsize=(10, 3.2), sharey=True)
for ax, title, proof in zip(axes, ("The honest proof", "The forgery"), (honest, forged), strict=True):
    margins = [float(least_margin(case)) for case in proof["cases"]]
    ax.stem(range(1, len(margins) + 1), margins, basefmt="0.6")
    ax.set(title=title, xlabel="Case", xticks=range(1, len(margins) + 1))
axes[0].set(ylabel="Least of cost − prices")
plt.show()

# %% [markdown]
# In each doctored case, some route now costs less than its prices. The lesson: **a verifier believes nothing
# that it can work out itself**, and for each step of the argument it has a test.
#
# It must not believe its own arithmetic either. The forger chooses the numbers, and floating point loses
# small ones beside large ones. That is why our prices are of the type `Fraction`.

# %%
print("In floating point:", 1e17 + 7 - 1e17, "  As fractions:", Fraction(10**17) + 7 - 10**17)

# %% [markdown]
# ## The library's proofs
#
# `lrpmodels.solve(instance, proof="file")` writes a proof of this kind for real instances, with further rows
# and branches on arcs. `lrpmodels.verify` checks it, and finds the worst route by the labelling of lesson 6
# in place of a list. It does not care who wrote the file, so we can hand it ours. Its cases are the leaves of
# a tree, with the closed side first.


# %%
def tree_of(cases, site=0):
    if len(cases) == 1:
        return [
            {
                "customers": [float(price) for price in cases[0]["prices"].values()],
                "decisions": [],
                "rows": [],
            }
        ]
    sides = [[case for case in cases if site in case[state]] for state in ("closed", "open")]
    return [{"depot": site}, *tree_of(sides[0], site + 1), *tree_of(sides[1], site + 1)]


def verified(proof):
    content = {
        "format": "lrpmodels-proof/1",
        "claim": proof["cost"],
        "routes": [
            {"depot": depot, "vehicle": salt.vehicles[0].id, "customers": stops}
            for depot, stops in proof["plan"]
        ],
        "neighbours": [list(range(len(J)))] * len(J),  # a route visits nobody twice
        "rows": [],
        "tree": tree_of(proof["cases"]),
    }
    with TemporaryDirectory() as folder:
        Path(folder, "proof").write_text(json.dumps(content))
        verdict = lrpmodels.verify(salt, Path(folder, "proof"))
    return {"Cost of its plan": verdict.cost, "Bound": verdict.lower_bound, "Optimal": verdict.optimal}


table([{"Proof": "Honest"} | verified(honest), {"Proof": "Forged"} | verified(forged)])

# %% [markdown]
# It does not reject the forged prices. It works out what they really prove, which is little. Exercise 1 shows
# how.
#
# ## Exercise 1: a true bound from any prices
#
# A route's **reduced cost** is its cost less its prices. Let $\bar c$ be the least of these over the routes
# that a case allows, or 0 if none is negative. A plan for $n$ customers has at most $n$ routes. So even if
# the prices do not hold, every plan in the case costs at least
#
# $$ \sum_{i \text{ open}} O_i + \sum_{j \in J} \pi_j + n \, \bar c. $$
#
# Prove that on paper, and return it, not rounded. A case is a dict as above, for another instance.


# %%
def case_bound(instance, case):
    # solution
    worst = 0
    for (site, *stops), cost in all_routes(instance).items():
        if site not in case["closed"]:
            worst = min(worst, cost - sum(Fraction(case["prices"][j]) for j in stops))
    return case_total(instance, case) + len(instance.customers) * worst
    # blank
    # return case_total(instance, case)  # Your turn: this believes the prices.
    # end


check_exercise("case_bound", case_bound)

# %% [markdown]
# ## Exercise 2: your verifier
#
# Return `True` if `proof` shows that its `"plan"` is optimal and costs its `"cost"`, and `False` if not. The
# check hands you honest proofs, and forgeries of several kinds. Raised prices are only one of them: go
# through the argument, and ask what else it takes for granted. You may use `lrpmodels.check` for the plan.


# %%
def proves_optimality(instance, proof):
    # solution
    verdict = lrpmodels.check(instance, proof["plan"])
    if not verdict.feasible or verdict.cost != proof["cost"]:
        return False
    good = [case for case in proof["cases"] if math.ceil(case_bound(instance, case)) >= verdict.cost]
    return all(
        any(all(y[i] for i in case["open"]) and not any(y[i] for i in case["closed"]) for case in good)
        for y in product((0, 1), repeat=len(instance.depots))
    )
    # blank
    # return gullible(instance, proof)  # Your turn.
    # end


check_exercise("proves_optimality", proves_optimality)

# %% [markdown]
# ## To discuss
#
# 1. The auditor has run her verifier. What does she still have to trust?
# 2. The consultant's LP solver has a bug. Can that make her accept a false claim?
# 3. For some instances, no cases of sites are enough, although the plan is optimal. Why, and what then?

# %% [markdown] tags=["solution"]
# ## For the lecturer
#
# - Let pairs of students swap verifiers, and forge a proof for each other's before they run the check.
# - In exercise 1, expect routes from the open sites only. An undecided site may send routes too.
# - The forgeries of exercise 2 have raised prices, a case left out, a case replaced by a copy of another,
#   bounds that fall short, a plan that is infeasible, or a cost that is not the plan's. Few students think of
#   testing that the cases cover every choice of sites.
# - `case_total` goes through the instance's sites and customers, and not through the case's lists. Ask why:
#   a forger could name an open site twice, or put a price on a customer who does not exist.
# - Question 1: the argument, her own short program, Python, and that the instance describes the real problem.
#   The last is the weakest.
# - Question 2: no. Bad prices can only make an honest proof fail.
# - Question 3: with the sites decided, the best prices give the LP's value, and the LP may mix routes. One
#   then also splits into cases by arcs, or adds rows that every plan keeps, each with a price of its own.
