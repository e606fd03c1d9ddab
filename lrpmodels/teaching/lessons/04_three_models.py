# %% [markdown]
# # 4. Laporte, Perl–Daskin and Prins compared
#
# A parcel firm asks you to choose its depots, and the literature offers you three models: by Laporte (1989),
# by Perl and Daskin (1985), and by Prins et al. (2007). Once their slips are mended, all three have the same
# optimum. Does it matter which you type in?
#
# What makes a model quick to solve is its size, the strength of its LP relaxation, and its symmetry. We
# measure all three. The variant `textbook` is the paper's model with the fewest repairs that make it right.

# %%
from itertools import combinations, pairwise
from math import ceil, perm

import pyomo.environ as pyo

import lrpmodels
from lrpmodels.formulations import laporte, perl_daskin, prins
from lrpmodels.teaching import Arcs, check_exercise, draw, table

parcels = lrpmodels.Instance.from_coordinates(
    depots=[(6, 10), (34, 12)],
    customers=[(0, 22), (10, 27), (14, 19), (30, 28), (41, 24), (22, 0)],
    demand=[4, 5, 3, 6, 3, 4],
    vehicle_capacity=14,
    vehicle_cost=15,
    opening_cost=[50, 60],
    name="parcels",
)
best = lrpmodels.solve(parcels, "brute-force")
best

# %% [markdown]
# ## The three models
#
# Each has a variable $x_{ijk}$ for every arc and vehicle, and rows for visits, continuity and capacity as in
# lesson 2. Here is Prins's in full, with the paper's numbers. R marks a repair.

# %%
prins.build(parcels, "textbook", vehicles=3)

# %% [markdown]
# The other two differ from it mainly in how they forbid subtours. In the same letters, Laporte's (4) has an
# arc leave every set, and Perl and Daskin's (A.8) is the MTZ of lesson 3:
#
# $$
# \begin{aligned}
# \text{(4)} \quad & \sum_{k \in K} \sum_{i \in S} \sum_{j \notin S} x_{ijk} \ge 1
# && \forall S \subseteq J, |S| \ge 2 \\
# \text{(A.8)} \quad & u_i - u_j + |V| \sum_{k \in K} x_{ijk} \le |V| - 1 && \forall i, j \in J, i \ne j
# \end{aligned}
# $$
#
# Laporte opens depots by a row (7) that is like Prins's (8). Perl and Daskin need no assignment for that:
# their (A.7) says $\sum_j x_{ijk} \le y_i$.

# %% [markdown]
# ## Size
#
# With $m$ depots, $n$ customers and $|K|$ vehicles there are $(m + n)(m + n - 1) |K|$ arc variables. The
# fleet grows with $n$, so that is cubic. The rows for sets of customers are left to a cut loop, as in lesson
# 3, and the last column says how many there would be.

# %%
rows = []
for n in (5, 10, 20):
    instance, K = lrpmodels.generate(customers=n, depots=3, tightness=0), ceil(n / 4)
    sets = 2**n - n - 1
    for name, module, left_out in [
        ("Laporte", laporte, sets),
        ("Perl–Daskin", perl_daskin, 0),
        ("Prins", prins, sets * K),
    ]:
        model = module.build(instance, "textbook", vehicles=K)
        size = {"Variables": model.nvariables(), "Rows": model.nconstraints(), "Rows left out": left_out}
        rows.append({"Customers": n, "Vehicles": K, "Model": name, **size})
table(rows)

# %% [markdown]
# ## The LP bound
#
# Size says little about difficulty. A solver proves optimality by pushing a lower bound up to the cost of its
# best plan, and it starts from the LP relaxation. With six customers we can write out the rows for all sets,
# let every variable be a fraction, and look at what the LP does.


# %%
def solve(model):
    pyo.SolverFactory("highs").solve(model, options={"mip_rel_gap": 0})
    return model.cost()


def over_all_vehicles(x):
    total = {}
    for i, j, k in x:
        total[i, j] = total.get((i, j), 0) + (x[i, j, k].value or 0)
    return total


V, J, K = range(8), range(2, 8), range(3)
sets = [S for size in range(2, len(J) + 1) for S in combinations(J, size)]

L = laporte.build(parcels, "textbook", vehicles=len(K))
for S in sets:
    L.no_subtour.add(sum(L.x[i, j, k] for k in K for i in S for j in V if j not in S) >= 1)

PD = perl_daskin.build(parcels, "textbook", vehicles=len(K))

P = prins.build(parcels, "textbook", vehicles=len(K))
for S in sets:
    for k in K:
        P.no_subtour.add(sum(P.x[i, j, k] for i in S for j in S if i != j) <= len(S) - 1)

panels = {}
for name, model, x, y in [("Laporte", L, L.x, L.y), ("Perl–Daskin", PD, PD.X, PD.Z), ("Prins", P, P.x, P.y)]:
    pyo.TransformationFactory("core.relax_integer_vars").apply_to(model)
    bound = solve(model)
    panels[f"{name}: {bound:.1f}, or {bound / best.cost:.0%}"] = Arcs(over_all_vehicles(x), y)
panels[f"The optimum: {best.cost:.1f}"] = best
draw(parcels, panels)

# %% [markdown]
# The percentages are of the optimum, and none is near it. The LP's main trick is to **spread a route over the
# vehicles**, so that each drives a fraction of it:
#
# - Prins's (7) holds for each vehicle alone. Two vehicles that each drive half a subtour satisfy it.
# - Perl and Daskin's MTZ rows do add up the vehicles, but their big M lets most of each subtour stay.
# - Laporte's (4) adds up the vehicles, so it does force a connection to a depot.
# - But rows such as Laporte's (7) and Prins's (8) have the form $a + b \le 1 + z$. With $a = b = 1/2$ they
#   ask for nothing, so depots can be used and not paid for.
#
# Valid inequalities mend this: rows that every real plan keeps, but these fractions do not. The variant
# `strong` has several families of them. `lrpmodels.model` gives the LP bound with all cuts.

# %%
rows = []
for method in ("laporte", "perl-daskin", "prins"):
    rows.append({"Model": method})
    for variant in ("textbook", "strong"):
        summary = lrpmodels.model(parcels, method, variant=variant, fleet_size=len(K))
        rows[-1][f"{variant}: rows"] = summary.constraints
        rows[-1][f"{variant}: LP, % of optimum"] = 100 * summary.lp_bound / best.cost
table(rows)

# %% [markdown]
# Here the larger models are by far the stronger ones, and the variant matters more than the author.
#
# ## Symmetry
#
# The vans are all alike, but the model gives them numbers. So one plan is many solutions. Below we fix the
# optimal routes on different vans, one colour each, and ask Prins's model for the cost.

# %%
node = {place.id: i for i, place in enumerate([*parcels.depots, *parcels.customers])}
tours = [[node[id] for id in (route.depot, *route.customers, route.depot)] for route in best.routes]

panels = {}
for vans in [(0, 1), (1, 0), (2, 0)]:
    model = prins.build(parcels, "textbook", vehicles=len(K))
    model.x.fix(0)
    for k, tour in zip(vans, tours, strict=True):
        for i, j in pairwise(tour):
            model.x[i, j, k].fix(1)
    cost = solve(model)
    panels[f"Vans {vans[0]} and {vans[1]}: {cost:.1f}"] = Arcs(model.x, model.y)
draw(parcels, panels)

# %% [markdown]
# With symmetric distances, a route with two or more stops can also be driven backwards. A plan of $r$ such
# routes is then
#
# $$ \frac{|K|!}{(|K| - r)!} \cdot 2^r $$
#
# solutions. When a solver branches on $x_{ijk} = 0$, another van takes over the route at the same cost, and
# nothing has been learnt.

# %%
table({"Routes": r, "Vehicles": r + 1, "Copies of each plan": perm(r + 1, r) * 2**r} for r in (2, 4, 6, 8))

# %% [markdown]
# ## Exercise 1: two rows that count
#
# Every plan needs enough vans to carry the total demand, and enough depots to hold it. Both numbers are
# whole, so they can be **rounded up**, which the LP will never do by itself. Add one row for the number of
# arcs out of depots, and one for $\sum_i y_i$, each as strong as counting allows. Depots differ in
# `capacity`.
#
# The check makes sure that the optimum is unchanged, and that the LP can no longer get by with less.


# %%
def with_counting_rows(instance):
    model = prins.build(instance, "textbook")
    m, n = len(instance.depots), len(instance.customers)
    I, J, K = range(m), range(m, m + n), range(n)
    demand = sum(customer.demand for customer in instance.customers)
    # solution
    routes = ceil(demand / instance.vehicles[0].capacity)
    model.enough_routes = pyo.Constraint(
        expr=sum(model.x[i, j, k] for i in I for j in J for k in K) >= routes
    )

    largest_first = sorted((depot.capacity for depot in instance.depots), reverse=True)
    depots = next(count for count in range(1, m + 1) if sum(largest_first[:count]) >= demand)
    model.enough_depots = pyo.Constraint(expr=sum(model.y[i] for i in I) >= depots)
    # blank
    # # Your turn: add two constraints on model.x[i, j, k] and model.y[i].
    # end
    return model


check_exercise("with_counting_rows", with_counting_rows)

# %% [markdown]
# ## Exercise 2: tell the vans apart
#
# Add rows so that a plan whose routes have different loads can be given to the vans in **one way only**.
# Unlike valid inequalities, these rows cut off real solutions. They must keep a copy of every plan, also
# where loads are equal or vans stay at home.


# %%
def without_symmetry(instance):
    model = prins.build(instance, "textbook")
    m, n = len(instance.depots), len(instance.customers)
    V, J, K = range(m + n), range(m, m + n), range(n)
    d = {j: instance.customers[j - m].demand for j in J}
    model.order = pyo.ConstraintList()
    # solution
    load = [sum(d[j] * model.x[i, j, k] for j in J for i in V if i != j) for k in K]
    for k in K[1:]:
        model.order.add(load[k - 1] >= load[k])
    # blank
    # # Your turn: model.order.add(...)
    # end
    return model


check_exercise("without_symmetry", without_symmetry)

# %% [markdown]
# ## To discuss
#
# 1. Rewrite Prins's (7) with a sum over the vehicles. Is it still valid? Which of the three models has it?
# 2. Does your answer to exercise 2 raise the LP bound? If not, why may it still help?
# 3. Look at `lrpmodels.model(parcels, "flow", variant="textbook")`. How does it do without a vehicle index?

# %% [markdown] tags=["solution"]
# ## For the lecturer
#
# - An LP often has several optimal solutions, so another version of HiGHS may draw other fractions. The
#   bounds will be the same.
# - In exercise 1, expect the first depot's capacity, or the mean, in place of the largest ones.
# - In exercise 2, "used vans come first" is valid but leaves copies, and a strict order cuts off plans.
# - Question 1: it is valid, and given the degree rows it is Laporte's (4).
# - Question 2: no. The average of an LP solution over all numberings is as cheap, and has equal loads. The
#   rows help deeper in the tree, by making copies of a branch infeasible.
# - Question 3: loads flow along the arcs, as in lesson 3, and customers that an arc joins share a depot.
