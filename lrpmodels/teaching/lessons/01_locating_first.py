# %% [markdown]
# # 1. Why locating first loses money
#
# A dairy cooperative delivers to nine village shops every morning. It has been offered four cold stores to
# rent. The board does what looks sensible: the property committee chooses the stores, so that the shops are
# near them, and then the transport manager plans the best rounds from those stores.
#
# Both will do their job perfectly, and the dairy will still pay too much. This lesson finds out why.
#
# Run the cells in order. You need some Python, and to have seen a linear program.

# %%
from itertools import combinations

import matplotlib.pyplot as plt
import pyomo.environ as pyo

import lrpmodels
from lrpmodels.teaching import Arcs, check_exercise, draw, own_instance, table

dairy = lrpmodels.Instance.from_coordinates(
    depots=[(8, 24), (26, 17), (44, 24), (28, 6)],
    customers=[(2, 17), (4, 31), (13, 34), (39, 33), (50, 32), (52, 19), (19, 3), (30, 0), (38, 6)],
    demand=[4, 3, 4, 5, 3, 4, 4, 3, 5],  # crates a day
    vehicle_capacity=12,
    vehicle_cost=20,  # for each round; a kilometre costs 1
    opening_cost=[60, 62, 60, 55],  # rent a day
    name="dairy",
)
dairy

# %% [markdown]
# ## The committee's model
#
# Write $I$ for the sites, $J$ for the customers, $O_i$ for the cost of opening site $i$, and $c_{ij}$ for the
# distance. The committee knows no routes, so it charges each shop a trip of its own, there and back. With
# $y_i = 1$ if site $i$ opens and $f_{ij} = 1$ if it serves shop $j$, this is the **facility location
# problem**:
#
# $$
# \begin{aligned}
# \min \quad & \sum_{i \in I} O_i y_i + \sum_{i \in I} \sum_{j \in J} 2 c_{ij} f_{ij} \\
# & \sum_{i \in I} f_{ij} = 1 && \forall j \in J \\
# & f_{ij} \le y_i && \forall i \in I, j \in J \\
# & f_{ij}, y_i \in \{0, 1\}
# \end{aligned}
# $$
#
# In all lessons, places are **nodes** that count from 0, depots first. So D1 is node 0, and here C1 is node
# 4.


# %%
def locate(instance):
    """The solved facility location model."""
    c = instance.distance_matrix()
    I, J = range(len(instance.depots)), range(len(instance.depots), len(c))
    O = [depot.opening_cost for depot in instance.depots]

    model = pyo.ConcreteModel()
    y = model.y = pyo.Var(I, domain=pyo.Binary)
    f = model.f = pyo.Var(I, J, domain=pyo.Binary)
    model.cost = pyo.Objective(
        expr=sum(O[i] * y[i] for i in I) + sum(2 * c[i, j] * f[i, j] for i in I for j in J)
    )

    @model.Constraint(J)
    def served(model, j):
        return sum(f[i, j] for i in I) == 1

    @model.Constraint(I, J)
    def only_if_open(model, i, j):
        return f[i, j] <= y[i]

    pyo.SolverFactory("highs").solve(model, options={"mip_rel_gap": 0})
    return model


def open_sites(model):
    return [i for i in model.y if model.y[i].value > 0.5]


committee = locate(dairy)
print("The committee rents", [dairy.depots[i].id for i in open_sites(committee)])

# %% [markdown]
# ## The transport manager's turn
#
# Vans do not make a trip for each shop. They make rounds, and a plan $P$ of rounds really costs
#
# $$
# \sum_{i \text{ open}} O_i + \sum_{r \in P} \bigl( F + \operatorname{length}(r) \bigr),
# $$
#
# where $F$ is the cost of sending a van. Each shop is on one round, a round ends where it began, and its load
# fits the van. Choosing the sites and the rounds together, at the least such cost, is the **location-routing
# problem**.
#
# The method `brute-force` proves the optimum of an instance this small. We use it twice: with the committee's
# sites, and with a free choice.


# %%
def route_from(instance, sites):
    """The best plan with exactly these sites rented."""
    rented = [depot.id for i, depot in enumerate(instance.depots) if i in sites]
    others = [depot.id for i, depot in enumerate(instance.depots) if i not in sites]
    return lrpmodels.solve(lrpmodels.keep_depots(instance, open=rented, closed=others), "brute-force")


apart = route_from(dairy, open_sites(committee))
together = lrpmodels.solve(dairy, "brute-force")
print(f"Locating first costs {apart.cost / together.cost - 1:.1%} more, every day.")

draw(
    dairy,
    {
        "What the committee sees": Arcs(committee.f, committee.y),
        f"Locate, then route: {apart.cost:.1f}": apart,
        f"Both together: {together.cost:.1f}": together,
    },
)

# %% [markdown]
# The three vans visit the same groups of shops in both plans. Where do the costs differ?

# %%
rows = []
for name, result in {"Locate, then route": apart, "Both together": together}.items():
    split = lrpmodels.check(dairy, result).cost_split
    rows.append({"Plan": name, "Rent": split.opening, "Vans": split.vehicles, "Driving": split.distance})
table(rows)

# %% [markdown]
# The committee's plan does drive less, but the saving does not pay the rent. Its model charged the way out to
# a group of shops once for each shop, while a van drives it once for all three. So it **overrates the value
# of being near**.
#
# There are only 15 sets of sites, so we can put the committee's estimate of each beside its true cost.

# %%
c = dairy.distance_matrix()
I, J = range(4), range(4, 13)

fig, ax = plt.subplots(figsize=(7, 4.5))
for size in (1, 2, 3, 4):
    choices = list(combinations(I, size))
    estimates = [
        sum(dairy.depots[i].opening_cost for i in sites) + sum(2 * min(c[i, j] for i in sites) for j in J)
        for sites in choices
    ]
    ax.scatter(estimates, [route_from(dairy, sites).cost for sites in choices], label=f"{size} open")
ax.axhline(together.cost, color="grey", linestyle=":", label="the optimum")
ax.axvline(committee.cost(), color="grey", linestyle="--", label="the committee's choice")
ax.set(xlabel="The committee's estimate", ylabel="True cost, with the best routes")
ax.legend()
plt.show()

# %% [markdown]
# The committee takes the point furthest left, and the dairy wants the lowest one. An estimate may be too high
# or too low without harm, but this one puts the choices in the wrong order.
#
# ## Was that bad luck?
#
# One example proves only that it can happen. Take twelve random regions, give each customer one crate, and
# vary how many crates a van holds. What do you expect when it holds one?

# %%
rows = []
for stops in (1, 2, 4, 7):
    losses = []
    for seed in range(12):
        region = lrpmodels.generate(
            7, 4, seed, demand=(1, 1), vehicle_capacity=stops, opening_cost=(3000, 6000), tightness=0
        )
        first = route_from(region, open_sites(locate(region)))
        losses.append(100 * (first.cost / lrpmodels.solve(region, "brute-force").cost - 1))
    rows.append({"A van holds": stops, "Mean loss %": sum(losses) / len(losses), "Worst loss %": max(losses)})
table(rows)

# %% [markdown]
# If one customer fills a van, direct trips are the real routes, and locating first loses nothing. The loss
# comes when customers share a van. Salhi and Rand (1989) drew attention to it.
#
# ## Exercise 1: what a plan costs
#
# Finish `total_cost`. Each route is a list of nodes with its depot first, so `[1, 4, 5]` drives from node 1
# to 4, to 5, and back to 1. The cost of sending a van is `instance.vehicles[0].cost`.
#
# The check tries your function on many small instances. If it goes wrong, you get a small instance that shows
# it: a **counterexample**. Run the cell as it is to see one.


# %%
def total_cost(instance, routes):
    c = instance.distance_matrix()
    # solution
    cost = sum(instance.depots[i].opening_cost for i in {route[0] for route in routes})
    for route in routes:
        cost += instance.vehicles[0].cost + sum(c[route[k - 1], route[k]] for k in range(len(route)))
    return cost
    # blank
    # cost = 0
    # for route in routes:
    #     cost += c[route[0], route[1]]  # Your turn: this is only the first arc.
    # return cost
    # end


check_exercise("total_cost", total_cost)

# %% [markdown]
# ## Exercise 2: beat the committee
#
# This region is yours: it is made from your name. Here too, locating first loses money.

# %%
STUDENT = "guest"
mine = own_instance(STUDENT)
mine

# %% [markdown]
# By eye, write down a feasible plan that costs less than locating first. A route is a depot and its customers
# in order, such as `("D2", ["C1", "C5", "C3"])`. Until it is good enough, the check draws it beside the
# committee's.

# %%
# solution
my_plan = [(route.depot, route.customers) for route in lrpmodels.solve(mine, "brute-force").routes]
# blank
# my_plan = [
#     ("D1", ["C1", "C2"]),
#     # Your turn: serve all eight customers.
# ]
# end

check_exercise("my_plan", my_plan, STUDENT)

# %% [markdown]
# ## To discuss
#
# 1. A lease runs for ten years, and the rounds change every week. Is it still right to choose them together?
# 2. Repair the committee's estimate: charge shop $j$ only the share $d_j / Q$ of its round trip, where $d_j$
#    is its demand and $Q$ the van's capacity. Which sites does the dairy rent then? What does this leave out?

# %% [markdown] tags=["solution"]
# ## For the lecturer
#
# - Before the table of losses, ask for a prediction of its first row.
# - In exercise 1, expect rent that is paid once a route, and a forgotten way home.
# - Question 1: today's routes need not be driven for ten years. They serve as a sample of what routing from
#   these sites costs. Lesson 10 tests a choice of depots against other demands.
# - Question 2: the shares leave out the driving between the shops of a round. They give a lower bound, which
#   is an exercise of lesson 6. Lesson 8 adds the missing term. `lrpmodels.what_if_sequential(dairy)` runs
#   both estimates.
