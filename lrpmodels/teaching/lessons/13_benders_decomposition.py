# %% [markdown]
# # 13. Benders decomposition
#
# A laundry serves seven hotels, and can rent any of five depots. Its board chooses the depots, and knows
# nothing of routes. Its transport manager can route any choice, and knows nothing of rents. In lesson 1 they
# spoke once, and lost money.
#
# This time the manager answers each proposal with its cost, **and with a formula that says what any other
# choice would cost at least**. The board then proposes again. That is **Benders decomposition** (Benders,
# 1962), and it ends at the optimum.

# %%
from itertools import combinations, pairwise, permutations

import matplotlib.pyplot as plt
import pyomo.environ as pyo

import lrpmodels
from lrpmodels.teaching import check_exercise, draw, table

laundry = lrpmodels.Instance.from_coordinates(
    depots=[(7, 12), (18, 27), (30, 14), (45, 27), (51, 8)],
    customers=[(0, 2), (2, 26), (12, 36), (20, 3), (39, 38), (40, 0), (61, 22)],
    demand=[4, 5, 3, 6, 4, 5, 6],  # cages of linen
    vehicle_capacity=12,
    vehicle_cost=10,
    opening_cost=[34, 30, 38, 36, 28],
    name="laundry",
)
c, van = laundry.distance_matrix(), laundry.vehicles[0]
I, J = range(5), range(5, 12)
O = [depot.opening_cost for depot in laundry.depots]
d = {j: customer.demand for j, customer in zip(J, laundry.customers, strict=True)}
draw(laundry, {"Five sites and seven hotels": None})

# %% [markdown]
# ## Master problem and subproblem
#
# Let $R(y)$ be the least cost of the routes, if the depots with $y_i = 1$ are open. Finding it is the
# manager's job, the **subproblem**. The board solves the **master problem**, in which one variable $\theta$
# stands for all the routing:
#
# $$
# \min \sum_{i \in I} O_i y_i + \theta \qquad \text{subject to} \quad \sum_{i \in I} y_i \ge 1,
# \quad \theta \ge \text{each cut so far}, \quad y_i \in \{0, 1\}, \; \theta \ge 0.
# $$
#
# A **cut** is a linear function of $y$ that is nowhere above $R(y)$. So the master never overrates a choice,
# and its optimum is a lower bound $L$. Each proposal that is routed is a plan, and the best costs $U$.


# %%
def solve(model):
    pyo.SolverFactory("highs").solve(model, options={"mip_rel_gap": 0})
    return model.cost()


def height(cut, y):
    """A cut is a constant, and a slope for each depot."""
    constant, slopes = cut
    return constant + sum(slopes[i] * y[i] for i in I)


def propose(cuts):
    """The master's choice y, and its bound."""
    model = pyo.ConcreteModel()
    y = model.y = pyo.Var(I, domain=pyo.Binary)
    theta = model.theta = pyo.Var(domain=pyo.NonNegativeReals)
    model.cost = pyo.Objective(expr=sum(O[i] * y[i] for i in I) + theta)
    model.rows = pyo.ConstraintList()
    model.rows.add(sum(y[i] for i in I) >= 1)
    for cut in cuts:
        model.rows.add(theta >= height(cut, y))
    L = solve(model)
    return tuple(round(y[i].value) for i in I), L


def names(y):
    return " ".join(laundry.depots[i].id for i in I if y[i])


y, L = propose([])
print(f"With no cuts, routes seem free. The board proposes {names(y)}, and L = {L:.0f}.")

# %% [markdown]
# ## A cut from the duals
#
# For a proposal $\bar y$, the manager solves the LP over routes of lesson 6. Now $\bar y$ is data:
#
# $$
# \begin{aligned}
# \min \quad & \sum_r c_r x_r, \qquad x \ge 0 \\
# & \sum_{r \ni j} x_r = 1 && \forall j \in J && (\pi_j) \\
# & \sum_{r \ni j, \; i(r) = i} x_r \le \bar y_i && \forall i \in I, j \in J && (\mu_{ij} \le 0)
# \end{aligned}
# $$
#
# $\bar y$ is only on the right-hand side. So it is in the objective of the dual LP, and not in its
# constraints. The duals $\pi$ and $\mu$ therefore stay feasible for **every** $y$, and by weak duality their
# objective is at most the LP's value there, which is at most $R(y)$. That is the **optimality cut**:
#
# $$ \theta \ge \sum_{j \in J} \pi_j + \sum_{i \in I} \Bigl( \sum_{j \in J} \mu_{ij} \Bigr) y_i $$

# %%
sets = [S for size in range(len(J)) for S in combinations(J, size + 1)]
loads = [S for S in sets if sum(d[j] for j in S) <= van.capacity]
cost = {
    (i, S): van.cost + min(sum(c[arc] for arc in pairwise((i, *order, i))) for order in permutations(S))
    for i in I
    for S in loads
}


def dual_cut(y):
    model = pyo.ConcreteModel()
    x = model.x = pyo.Var(I, range(len(loads)), domain=pyo.NonNegativeReals)
    model.cost = pyo.Objective(expr=sum(cost[i, loads[r]] * x[i, r] for i, r in x))
    visits = {(i, j): sum(x[i, r] for r, S in enumerate(loads) if j in S) for i in I for j in J}
    model.one_visit = pyo.Constraint(J, rule=lambda model, j: sum(visits[i, j] for i in I) == 1)
    model.if_open = pyo.Constraint(I, J, rule=lambda model, i, j: visits[i, j] <= y[i])
    dual = model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    solve(model)
    return sum(dual[model.one_visit[j]] for j in J), [sum(dual[model.if_open[i, j]] for j in J) for i in I]


constant, slopes = dual_cut(y)
print(f"theta >= {constant:.1f}", *(f"- {-slopes[i]:.1f} y(D{i + 1})" for i in I if slopes[i] < -1e-6))

# %% [markdown]
# Read it as the manager's answer: "Your routes cost this much. Opening D1 as well would save at most that
# much, and so on." One LP has said something about all 31 choices.
#
# ## A cut from an argument
#
# The LP may mix fractions of routes, so its value may be below $R(\bar y)$. Then the board would propose
# $\bar y$ for ever, at a price that no real routes reach. Routing is an integer problem, and has no duals to
# mend that. But we can reason: **closing depots never makes the routes cheaper**. So unless a further depot
# opens, they cost at least $R(\bar y)$:
#
# $$ \theta \ge R(\bar y) \Bigl( 1 - \sum_{i : \bar y_i = 0} y_i \Bigr) $$
#
# This is a **logic-based** cut. It is exact at $\bar y$, and says nothing once another depot opens. No
# proposal can now come twice at too low a price, so the loop ends, with $L = U$.


# %%
def routed(y):
    """The best plan with exactly these depots rented. Brute force is the manager here."""
    rented = names(y).split()
    others = [depot.id for depot in laundry.depots if depot.id not in rented]
    return lrpmodels.solve(lrpmodels.keep_depots(laundry, open=rented, closed=others), "brute-force")


def rent(y):
    return sum(O[i] * y[i] for i in I)


def logic_cut(y, R):
    return R, [0 if y[i] else -R for i in I]


cuts, plans, rows = [], {}, []
while True:
    y, L = propose(cuts)
    plans[y] = routed(y)
    U = min(plan.cost for plan in plans.values())
    rows.append({"Round": len(rows) + 1, "Proposal": names(y), "Its cost": plans[y].cost, "L": L, "U": U})
    if U - L < 1e-6:
        break
    cuts += [dual_cut(y), logic_cut(y, plans[y].cost - rent(y))]
table(rows)

# %%
first, second, *_ = plans
shown = {
    "The first proposal": first,
    "The second": second,
    "The best": min(plans, key=lambda y: plans[y].cost),
}
draw(laundry, {f"{title}: {plans[y].cost:.1f}": plans[y] for title, y in shown.items()})

# %% [markdown]
# $L$ never falls, as the master only gains rows. The proposals jump about, as the board always runs to the
# choice about which it knows least.
#
# ## What the board has learnt
#
# Five sites are few enough to route every choice, and to compare the truth with what the master believes.

# %%
choices = [tuple(int(i in S) for i in I) for size in I for S in combinations(I, size + 1)]
truth = {y: routed(y).cost for y in choices}
choices.sort(key=truth.get)

fig, ax = plt.subplots(figsize=(10, 4.5))
ax.bar([names(y) for y in choices], [truth[y] for y in choices], color="0.88", label="The true cost")
for rounds, marker in [(1, "v"), (len(cuts) // 2, "o")]:
    believed = [rent(y) + max(0, *(height(cut, y) for cut in cuts[: 2 * rounds])) for y in choices]
    ax.plot(believed, marker, label=f"The master's, after round {rounds}")
ax.axhline(U, color="grey", linestyle=":", label="The optimum")
ax.set(ylabel="Rent and routes", ylim=(0, 1.35 * max(truth.values())))
ax.tick_params(axis="x", rotation=90)
ax.legend(ncols=2, loc="upper left")
plt.show()
print(f"The loop routed {len(plans)} of {len(choices)} choices.")

# %% [markdown]
# At the end the master is still wrong about many choices. That does no harm: it knows that none of them is
# below the dotted line, and a proof needs no more.
#
# Benders pays where a few variables, once fixed, leave a problem that is easy or falls into parts, such as
# the routing of many separate days. Its weak point in location-routing is that the subproblem is hard itself.
#
# ## Exercise 1: a cut without an LP
#
# Suppose that each hotel fills a van. Serving $j$ from $i$ then costs $a_{ij} = F + 2 c_{ij}$, and the
# subproblem sends each hotel to its nearest open depot, at the cost $v_j$.
#
# Return a cut for the proposal `y`, a tuple of 0s and 1s. It must be nowhere above $R$. And it must equal $R$
# at `y`, and at each choice that opens one more depot. Ask yourself what each hotel would save then.


# %%
def full_load_cut(instance, y):
    m = len(instance.depots)
    a = instance.vehicles[0].cost + 2 * instance.distance_matrix()[:m, m:]
    I, J = range(m), range(len(instance.customers))  # here hotels count from 0
    v = [min(a[i, j] for i in I if y[i]) for j in J]
    # solution
    slopes = [-sum(max(0, v[j] - a[i, j]) for j in J) for i in I]
    # blank
    # slopes = [0 if y[i] else -sum(v) for i in I]  # Your turn: the logic-based cut is true, but weak.
    # end
    return sum(v), slopes


check_exercise("full_load_cut", full_load_cut)

# %% [markdown]
# ## Exercise 2: when the manager says no
#
# If depots have a `capacity`, a proposal may have no plan at all. The manager then sends a **feasibility
# cut**, a row $\sum_i \alpha_i y_i \ge \beta$ without $\theta$.
#
# The proposal `y` has no plan. Return the list $\alpha$ and the number $\beta$. Your row must bar `y`, and
# every choice that only closes some of its depots. It must allow every choice that has a plan. Remember that
# one hotel's linen cannot be split between depots.


# %%
def feasibility_cut(instance, y):
    # solution
    return [1 - is_open for is_open in y], 1
    # blank
    # demand = sum(customer.demand for customer in instance.customers)
    # return [depot.capacity for depot in instance.depots], demand  # Your turn: is enough room enough?
    # end


check_exercise("feasibility_cut", feasibility_cut)

# %% [markdown]
# ## To discuss
#
# 1. Run the loop with the logic-based cuts alone, and then with the dual cuts alone, for at most 40 rounds.
#    What happens?
# 2. Let a heuristic do the manager's routing. Which of $L$ and $U$ can you still trust?
# 3. Lesson 12 relaxed the rows that tie the problem together. What does Benders do instead?

# %% [markdown] tags=["solution"]
# ## For the lecturer
#
# - Students need LP duality for the dual cut: that the duals' constraints do not contain the right-hand side.
# - Exercise 1 is the dual cut with $\pi_j = v_j$ and $\mu_{ij} = -\max(0, v_j - a_{ij})$. Expect a missing
#   $\max$, which charges for hotels that would simply stay where they are.
# - In exercise 2, expect "open more depots than now", although one large depot may do. The blank's row is
#   true, and belongs in the master from the start, but two depots of 9 cannot hold three orders of 6.
# - Question 1: logic-based cuts alone route all 31 choices. Dual cuts alone are enough on this instance,
#   where the LP's routes are whole at the end. In general they can leave $L$ below $U$ for ever.
# - Question 2: $U$, as it is a plan's cost. A logic-based cut from a poor routing is too high, and may cut
#   off the optimum. The dual cuts stay true.
# - Question 3: it fixes the variables that tie it together. It is column generation on the dual LP.
