# %% [markdown]
# # 3. Three ways to forbid subtours
#
# A laundry collects linen from ten hotels, which stand in a few small resorts. Left to itself, a solver
# sends a van round and round inside each resort, and none to the laundry. Lesson 2 stopped that with one row
# for each set of two or more customers. Here that is 1,013 rows, and with thirty hotels over a billion.
#
# There are three classic ways out: number the stops, send a flow, or add only the rows that turn out to be
# needed. To see them clearly, this lesson has one depot, node 0, and leaves out the vans' capacity.

# %%
from itertools import combinations

import networkx as nx
import pyomo.environ as pyo

import lrpmodels
from lrpmodels.teaching import Arcs, check_exercise, draw, table

west = [(0, 19), (5, 31), (12, 20)]
north = [(25, 38), (37, 40), (32, 29)]
east = [(53, 29), (63, 21), (57, 6), (47, 13)]
laundry = lrpmodels.Instance.from_coordinates(
    depots=[(27, 2)],
    customers=west + north + east,
    demand=1,
    vehicle_capacity=None,
    vehicle_cost=10,
    name="laundry",
)

# %% [markdown]
# ## The model without them
#
# Let $x_{ij} = 1$ if some van drives from $i$ to $j$. No index says which van. Each customer in $J$ is
# entered once and left once, and each arc out of the depot costs a vehicle, $F$:
#
# $$
# \begin{aligned}
# \min \quad & O_0 + \sum_{(i,j) \in A} c_{ij} x_{ij} + F \sum_{j \in J} x_{0j} \\
# & \sum_{i} x_{ij} = 1, \quad \sum_{i} x_{ji} = 1 && \forall j \in J
# \end{aligned}
# $$


# %%
def degree_model(instance):
    model = pyo.ConcreteModel()
    c = instance.distance_matrix()
    V = model.V = range(len(c))
    J = model.J = V[1:]
    A = model.A = [(i, j) for i in V for j in V if i != j]
    x = model.x = pyo.Var(A, domain=pyo.Binary)
    model.cost = pyo.Objective(
        expr=instance.depots[0].opening_cost
        + sum(c[i, j] * x[i, j] for i, j in A)
        + sum(instance.vehicles[0].cost * x[0, j] for j in J)
    )
    model.rows = pyo.ConstraintList()
    for j in J:
        model.rows.add(sum(x[i, j] for i in V if i != j) == 1)
        model.rows.add(sum(x[j, i] for i in V if i != j) == 1)
    return model


def solve(model):
    pyo.SolverFactory("highs").solve(model, options={"mip_rel_gap": 0})
    return model.cost()


model = degree_model(laundry)
cost = solve(model)
draw(laundry, {f"Degree constraints alone: {cost:.1f}": Arcs(model.x)})

# %% [markdown]
# ## Number the stops
#
# Miller, Tucker and Zemlin (1960), or **MTZ**, give each of the $n$ customers a position $u_j$, which must
# rise along every arc that is driven. Positions cannot rise all the way round a cycle, so every cycle has to
# pass the depot, which has none.
#
# $$ u_j \ge u_i + 1 - n (1 - x_{ij}), \qquad 1 \le u_j \le n \qquad \forall i, j \in J, i \ne j $$
#
# If $x_{ij} = 0$, the row says $u_j \ge u_i + 1 - n$, which is always true. The $n$ is a **big M**.


# %%
def with_positions(instance):
    model = degree_model(instance)
    n = len(model.J)
    u = model.u = pyo.Var(model.J, bounds=(1, n))
    for i, j in model.A:
        if i != 0 and j != 0:
            model.rows.add(u[j] >= u[i] + 1 - n * (1 - model.x[i, j]))
    return model


# %% [markdown]
# ## Send a flow
#
# Gavish and Graves (1978) let the depot send out $n$ tokens. Each customer keeps one, and tokens travel only
# on arcs that are driven. A subtour has no supply. With $g_{ij} \ge 0$ tokens on an arc:
#
# $$
# \begin{aligned}
# \sum_{i} g_{ij} - \sum_{i} g_{ji} &= 1 && \forall j \in J \\
# g_{ij} &\le n \, x_{ij} && \forall (i, j) \in A
# \end{aligned}
# $$


# %%
def with_flow(instance):
    model = degree_model(instance)
    g = model.g = pyo.Var(model.A, domain=pyo.NonNegativeReals)
    for j in model.J:
        model.rows.add(sum(g[i, j] - g[j, i] for i in model.V if i != j) == 1)
    for i, j in model.A:
        model.rows.add(g[i, j] <= len(model.J) * model.x[i, j])
    return model


panels = {}
for name, build in {"MTZ": with_positions, "Flow": with_flow}.items():
    model = build(laundry)
    optimum = solve(model)
    panels[f"{name}: {optimum:.1f}"] = Arcs(model.x)
draw(laundry, panels)

# %% [markdown]
# ## Add cuts when they are needed
#
# Dantzig, Fulkerson and Johnson (1954) ask that some arc enters every set of customers:
#
# $$ \sum_{i \notin S} \sum_{j \in S} x_{ij} \ge 1 \qquad \forall S \subseteq J, S \ne \emptyset $$
#
# As $|S|$ arcs end in $S$ in all, this says the same as lesson 2's "at most $|S| - 1$ inside". We need not
# write all these **cuts** down. Solve without them, add those that the solution breaks, and solve again. Each
# round's model allows every real plan, so its value is a lower bound. The first solution with no subtour is
# therefore optimal.


# %%
def add_cut(model, S):
    model.rows.add(sum(model.x[i, j] for i in model.V if i not in S for j in S) >= 1)


def subtours(model):
    driven = nx.Graph([arc for arc in model.A if model.x[arc].value > 0.5])
    return [S for S in nx.connected_components(driven) if 0 not in S]


model = degree_model(laundry)
rounds, cuts = {}, 0
while True:
    cost = solve(model)
    rounds[f"Round {len(rounds) + 1}, with {cuts} cuts: {cost:.1f}"] = Arcs(model.x)
    found = subtours(model)
    if not found:
        break
    for S in found:
        add_cut(model, S)
    cuts += len(found)

print(f"{cuts} of the {2 ** len(model.J) - len(model.J) - 1:,} sets of two or more hotels needed a cut.")
draw(laundry, rounds)

# %% [markdown]
# ## Which is best?
#
# All three reach the same optimum. But a solver works on the **LP relaxation**, in which
# $0 \le x_{ij} \le 1$, and has to close the rest of the gap by branching. The higher the LP's value, the less
# is left to do. For this comparison we do write down all the cuts.


# %%
def with_all_cuts(instance):
    model = degree_model(instance)
    for size in range(2, len(model.J) + 1):
        for S in combinations(model.J, size):
            add_cut(model, S)
    return model


rows, panels = [], {}
for name, build in {"MTZ": with_positions, "Flow": with_flow, "Cuts": with_all_cuts}.items():
    model = build(laundry)
    pyo.TransformationFactory("core.relax_integer_vars").apply_to(model)
    bound = solve(model)
    panels[f"LP of {name}: {bound:.1f}"] = Arcs(model.x)
    size = {"Variables": model.nvariables(), "Rows": model.nconstraints()}
    rows.append({"Model": name, **size, "LP bound": bound, "% of the optimum": 100 * bound / optimum})
table(rows)

# %%
draw(laundry, panels)

# %% [markdown]
# Thin arcs are fractions. The big M explains the order. Add up the MTZ rows round a cycle $C$, or the flow
# rows over a set $S$, and see what each model asks of $x$ alone:
#
# | Model | The sum of $x$ is at most | Over |
# |:--|:--|:--|
# | MTZ | $\lvert C \rvert - \lvert C \rvert / n$ | the arcs of one cycle $C$ |
# | Flow | $\lvert S \rvert - \lvert S \rvert / n$ | all arcs inside $S$ |
# | Cuts | $\lvert S \rvert - 1$ | all arcs inside $S$ |
#
# Each line implies the one above it. A pair of hotels may keep $2 - 2/10$ of its subtour in the first two.
#
# ## Exercise 1: vans have a capacity
#
# Change MTZ or the flow so that it counts **load** instead of stops. One family of rows then forbids both
# subtours and overloaded vans, still with no index for the vehicle. All demands in the check are above 0.


# %%
def with_loads(instance):
    Q = instance.vehicles[0].capacity
    d = {j: customer.demand for j, customer in enumerate(instance.customers, 1)}
    # solution
    model = degree_model(instance)
    u = model.u = pyo.Var(model.J, bounds=lambda model, j: (d[j], Q))  # the load after collecting at j
    for i, j in model.A:
        if i != 0 and j != 0:
            model.rows.add(u[j] >= u[i] + d[j] - Q * (1 - model.x[i, j]))
    # blank
    # model = with_positions(instance)  # Your turn: start from degree_model, and use Q and d.
    # end
    return model


check_exercise("with_loads", with_loads)

# %% [markdown]
# ## Exercise 2: cuts for a fractional solution
#
# Good solvers add cuts to the LP, long before its solution is whole. Finding a broken one is called
# **separation**. Looking for components is then not enough: half an arc connects a set to the depot, but does
# not satisfy its cut.
#
# `x` is a dict from arcs to their positive values. Return a set of customers that arcs of less than 1 in all
# enter, or `None` if there is none. Do not try all the sets: think of $x$ as capacities, and see
# `nx.minimum_cut`.


# %%
def violated_set(x, J):
    graph = nx.DiGraph()
    graph.add_nodes_from([0, *J])
    for (i, j), value in x.items():
        graph.add_edge(i, j, capacity=value)
    # solution
    for j in J:
        entering, (_, S) = nx.minimum_cut(graph, 0, j)
        if entering < 1 - 1e-6:
            return S
    # blank
    # for S in nx.weakly_connected_components(graph):  # Your turn: this misses some.
    #     if 0 not in S:
    #         return S
    # end
    return None


check_exercise("violated_set", violated_set)

# %% [markdown]
# ## To discuss
#
# 1. What goes wrong in exercise 1 if two customers have no demand?
# 2. With capacity $Q$, how many arcs must enter a set $S$? Write the stronger cut.
# 3. With two depots, the degree constraints allow something new that is no subtour. What?

# %% [markdown] tags=["solution"]
# ## For the lecturer
#
# - In exercise 1, expect the old big M, $n$, which is now too small. With one above $Q$, expect $u_j \ge 0$
#   in place of $u_j \ge d_j$, which lets the first customer ride free. A huge one is a risk of its own: a
#   solver takes $x = 0.9999999$ for 1, and so lets subtours through.
# - In exercise 2, expect the depot's side of the cut, and a cut to one customer only.
# - Question 1: their load need not rise, so they can form a subtour of their own.
# - Question 2: $\lceil \sum_{j \in S} d_j / Q \rceil$, the rounded capacity cut.
# - Question 3: a path from one depot to the other. The vehicle index of lesson 2 prevents it, at a price that
#   lesson 4 measures.
