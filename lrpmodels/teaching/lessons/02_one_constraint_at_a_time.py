# %% [markdown]
# # 2. A model, one constraint at a time
#
# A wholesaler of medicines supplies five pharmacies, and can rent either of two warehouses, or both. You are
# asked for a model that finds the cheapest plan.
#
# A solver is like a contractor who reads only the contract: whatever you have not forbidden, it will do if
# that saves a cent. So we start with an almost empty contract, look at how the solver cheats, and add the
# clause that stops it. We end at the model of Prins et al. (2007), with two small repairs.

# %%
from itertools import combinations

import pyomo.environ as pyo

import lrpmodels
from lrpmodels.teaching import Arcs, check_exercise, draw, table

town = lrpmodels.Instance.from_coordinates(
    depots=[(3, 4), (13, 3)],
    customers=[(0, 8), (4, 11), (8, 9), (15, 11), (18, 6)],
    demand=[4, 5, 4, 3, 3],
    vehicle_capacity=10,
    vehicle_cost=4,
    opening_cost=[25, 30],
    depot_capacity=[16, 20],
    name="pharmacies",
)
town

# %% [markdown]
# ## Variables and cost
#
# There are depots $I$, customers $J$, nodes $V = I \cup J$ and vehicles $K$. The arcs $A$ join any two nodes
# but two depots. A sum over $x$ always runs over the arcs that exist.
#
# | Data | | Binary variable | is 1 if |
# |:--|:--|:--|:--|
# | $c_{ij}$, $d_j$ | distance, demand | $x_{ijk}$ | vehicle $k$ drives from $i$ to $j$ |
# | $O_i$, $W_i$ | a depot's cost and capacity | $y_i$ | depot $i$ is open |
# | $F$, $Q$ | a vehicle's cost and capacity | $f_{ij}$ | depot $i$ serves customer $j$ |
#
# We pay for open depots, for driving, and for each vehicle that leaves a depot:
#
# $$
# \min \quad \sum_{i \in I} O_i y_i + \sum_{k \in K} \sum_{(i,j) \in A} c_{ij} x_{ijk}
# + F \sum_{k \in K} \sum_{i \in I} \sum_{j \in J} x_{ijk}
# $$


# %%
def start(instance, vehicles):
    """Variables and cost, and no constraint yet. Nodes count from 0, depots first."""
    model = pyo.ConcreteModel()
    c, F = instance.distance_matrix(), instance.vehicles[0].cost
    V = model.V = range(len(c))
    I = model.I = V[: len(instance.depots)]
    J = model.J = V[len(instance.depots) :]
    K = model.K = range(vehicles)
    A = model.A = [(i, j) for i in V for j in V if i != j and (i in J or j in J)]
    model.d = {j: customer.demand for j, customer in enumerate(instance.customers, len(I))}

    x = model.x = pyo.Var(A, K, domain=pyo.Binary)
    y = model.y = pyo.Var(I, domain=pyo.Binary)
    model.f = pyo.Var(I, J, domain=pyo.Binary)
    model.cost = pyo.Objective(
        expr=sum(instance.depots[i].opening_cost * y[i] for i in I)
        + sum(c[i, j] * x[i, j, k] for i, j in A for k in K)
        + sum(F * x[i, j, k] for i in I for j in J for k in K)
    )
    return model


def entering(model, j, k):
    return sum(model.x[i, j, k] for i in model.V if (i, j) in model.A)


def leaving(model, i, k):
    return sum(model.x[i, j, k] for j in model.V if (i, j) in model.A)


def solve(model):
    pyo.SolverFactory("highs").solve(model, options={"mip_rel_gap": 0})
    return model.cost()


model = start(town, vehicles=3)
costs = {}


def show(step):
    """Solve the model as it stands, and draw its solution."""
    costs[step] = abs(solve(model))  # not -0.0
    return draw(town, {f"{step}: {costs[step]:.1f}": Arcs(model.x, model.y)})


show("No constraints")

# %% [markdown]
# The cheapest way to run a business is to stay at home.
#
# ## Every customer is visited
#
# $$ \sum_{k \in K} \sum_{i \in V} x_{ijk} = 1 \qquad \forall j \in J $$


# %%
def visit_everyone(model, instance):
    @model.Constraint(model.J)
    def one_visit(model, j):
        return sum(entering(model, j, k) for k in model.K) == 1


visit_everyone(model, town)
show("Every customer is visited")

# %% [markdown]
# Each pharmacy is entered from its nearest neighbour. Vans appear from nowhere and vanish again. Arcs that
# are not connected to a depot are drawn in red.
#
# ## A vehicle that arrives also leaves
#
# $$ \sum_{j \in V} x_{jik} = \sum_{j \in V} x_{ijk} \qquad \forall i \in V, k \in K $$


# %%
def keep_moving(model, instance):
    @model.Constraint(model.V, model.K)
    def continuity(model, i, k):
        return entering(model, i, k) == leaving(model, i, k)


keep_moving(model, town)
show("What arrives also leaves")

# %% [markdown]
# Now there are cycles, but none of them calls at a warehouse for the medicines. These are **subtours**.
#
# ## No subtours
#
# A cycle through a set $S$ of customers has $|S|$ arcs inside $S$. A real route has at most $|S| - 1$ there.
#
# $$
# \sum_{i \in S} \sum_{j \in S} x_{ijk} \le |S| - 1 \qquad \forall S \subseteq J, |S| \ge 2, k \in K
# $$
#
# Five customers have 26 such sets, and thirty have over a billion. Lesson 3 deals with that.


# %%
def forbid_subtours(model, instance):
    model.no_subtour = pyo.ConstraintList()
    for size in range(2, len(model.J) + 1):
        for S in combinations(model.J, size):
            for k in model.K:
                model.no_subtour.add(sum(model.x[i, j, k] for i in S for j in S if i != j) <= size - 1)


forbid_subtours(model, town)
show("No subtours")

# %% [markdown]
# Now we start at a depot. But add up the demands, in brackets: a van holds 10, and each colour is one van.
#
# ## Vehicle capacity
#
# $$ \sum_{j \in J} d_j \sum_{i \in V} x_{ijk} \le Q \qquad \forall k \in K $$


# %%
def limit_loads(model, instance):
    @model.Constraint(model.K)
    def vehicle_capacity(model, k):
        return sum(model.d[j] * entering(model, j, k) for j in model.J) <= instance.vehicles[0].capacity


limit_loads(model, town)
show("Vehicle capacity")

# %% [markdown]
# A transport manager could drive this. But both squares are white: nobody pays rent, as $y$ is in no
# constraint.
#
# ## Routes start at open depots
#
# If vehicle $k$ leaves depot $i$ **and** enters customer $j$, then $i$ serves $j$. The first row is the usual
# way to write "a and b imply c" with binary variables, $a + b \le 1 + c$. The second row opens the depot.
#
# $$
# \begin{aligned}
# \sum_{u \in J} x_{iuk} + \sum_{u \in V} x_{ujk} &\le 1 + f_{ij} && \forall i \in I, j \in J, k \in K \\
# f_{ij} &\le y_i && \forall i \in I, j \in J
# \end{aligned}
# $$


# %%
def pay_rent(model, instance):
    @model.Constraint(model.I, model.J, model.K)
    def assignment(model, i, j, k):
        return leaving(model, i, k) + entering(model, j, k) <= 1 + model.f[i, j]

    @model.Constraint(model.I, model.J)
    def only_open_depots(model, i, j):
        return model.f[i, j] <= model.y[i]


pay_rent(model, town)
show("Routes start at open depots")

# %% [markdown]
# Now that depots cost money, one is enough. But D1 ships 19, and holds only 16.
#
# ## Depot capacity
#
# $$ \sum_{j \in J} d_j f_{ij} \le W_i y_i \qquad \forall i \in I $$


# %%
def limit_depots(model, instance):
    @model.Constraint(model.I)
    def depot_capacity(model, i):
        shipped = sum(model.d[j] * model.f[i, j] for j in model.J)
        return shipped <= instance.depots[i].capacity * model.y[i]


limit_depots(model, town)
show("Depot capacity")

# %% [markdown]
# Each clause took away a way to cheat, so the cost rose each time. It has now reached the optimum that brute
# force finds with no model at all.

# %%
costs["Brute force"] = lrpmodels.solve(town, "brute-force").cost
table({"Step": step, "Cost": cost} for step, cost in costs.items())

# %% [markdown]
# ## Are we done?
#
# The model is right on this instance, which is not the same as being right. Take a town with a one-way ring
# road. Each stretch of the ring takes 1, and any other trip goes through the centre and takes 10.
#
# Nothing says yet that a vehicle leaves a depot only once:
#
# $$ \sum_{i \in I} \sum_{j \in J} x_{ijk} \le 1 \qquad \forall k \in K $$


# %%
def one_route_each(model, instance):
    @model.Constraint(model.K)
    def one_route(model, k):
        return sum(leaving(model, i, k) for i in model.I) <= 1


STEPS = [visit_everyone, keep_moving, forbid_subtours, limit_loads, pay_rent, limit_depots, one_route_each]


def build(instance, steps=STEPS):
    model = start(instance, vehicles=len(instance.customers))  # one a customer is always enough
    for step in steps:
        step(model, instance)
    return model


ring = lrpmodels.Instance.from_coordinates(
    depots=[(0, 0), (10, 0)],
    customers=[(5, 3), (5, -3)],
    demand=1,
    vehicle_capacity=2,
    depot_capacity=2,
    opening_cost=1,
    distance=lrpmodels.Distance(matrix=[[0, 10, 1, 10], [10, 0, 10, 1], [10, 1, 0, 10], [1, 10, 10, 0]]),
)
panels = {}
for title, steps in {"Without it": STEPS[:-1], "With it": STEPS}.items():
    on_the_ring = build(ring, steps)
    cost = solve(on_the_ring)
    panels[f"{title}: {cost:.0f}"] = Arcs(on_the_ring.x, on_the_ring.y)
draw(ring, panels)

# %% [markdown]
# Without it, a van passes through the other depot, which our problem forbids. With straight-line distances
# that is never shorter than driving past, so no such example would have shown a wrong cost. Lesson 5 hunts
# for faults like this one automatically.
#
# ## Exercise 1: a working day
#
# A route's length is its distance plus the `service` of each customer on it. It may not be above
# `instance.vehicles[0].max_length`, which every instance of the check has. Write the constraint on paper, and
# then add it. Node `j` is `instance.customers[j - len(model.I)]`.


# %%
def with_length_limit(instance):
    model = build(instance)
    # solution
    c = instance.distance_matrix()
    service = {j: instance.customers[j - len(model.I)].service for j in model.J}

    @model.Constraint(model.K)
    def working_day(model, k):
        driving = sum(c[i, j] * model.x[i, j, k] for i, j in model.A)
        serving = sum(service[j] * entering(model, j, k) for j in model.J)
        return driving + serving <= instance.vehicles[0].max_length

    # blank
    # # Your turn: add a constraint for each vehicle.
    # end
    return model


check_exercise("with_length_limit", with_length_limit)

# %% [markdown]
# ## Exercise 2: loading bays, and a cautious board
#
# Depot `i` can send at most `instance.depots[i].max_routes` vehicles, and the board will open at most
# `instance.max_depots` depots. Either may be `None`, which means no limit, or a number, which may be 0.


# %%
def with_depot_limits(instance):
    model = build(instance)
    model.limits = pyo.ConstraintList()
    # solution
    for i, depot in enumerate(instance.depots):
        if depot.max_routes is not None:
            model.limits.add(sum(leaving(model, i, k) for k in model.K) <= depot.max_routes * model.y[i])
    if instance.max_depots is not None:
        model.limits.add(sum(model.y[i] for i in model.I) <= instance.max_depots)
    # blank
    # # Your turn: model.limits.add(...)
    # end
    return model


check_exercise("with_depot_limits", with_depot_limits)

# %% [markdown]
# ## To discuss
#
# 1. The depot capacity row already has $y_i$ on its right. For which customers is $f_{ij} \le y_i$ needed?
# 2. No row says $\sum_i f_{ij} = 1$. Why is the model right all the same?
# 3. The story used three vans. Is demand over capacity, rounded up, always enough vehicles?

# %% [markdown] tags=["solution"]
# ## For the lecturer
#
# - Before each picture, ask the class how the solver will cheat next.
# - The two repairs of the printed model are the missing arcs between depots, and $f_{ij} \le y_i$.
# - In exercise 1, expect a forgotten `service`, or arcs into customers only, which drops the way home.
# - Question 1: those without demand, such as a pharmacy that is visited only to collect returns.
# - Question 2: a visit forces $f_{ij} = 1$ for the route's depot. A further 1 only uses up capacity.
# - Question 3: no. Three demands of 6 need three vans of 10. And where depots are cheap and far apart, the
#   optimum has more routes than the load needs.
