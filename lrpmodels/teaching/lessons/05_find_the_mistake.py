# %% [markdown]
# # 5. Find the mistake in a published model
#
# You have typed in a model from a journal, exactly as printed, and your firm is about to sign a lease on what
# it says. Referees have read it, but they did not run it. Models in print often lack a row that the authors
# took for granted, or had in their code.
#
# A model can be wrong in two ways. Write $z^*$ for the true optimum of an instance and $z_M$ for the model's:
#
# $$
# \begin{aligned}
# z_M < z^* &\quad \Rightarrow \quad \text{it admits something that is no plan, or leaves out a cost} \\
# z_M > z^* &\quad \Rightarrow \quad \text{it cuts off a real plan, or charges too much}
# \end{aligned}
# $$
#
# On a tiny instance, brute force knows $z^*$ with no model at all. The **audit** compares the two on one
# instance after another. When they differ, it removes customers and rounds numbers for as long as they still
# differ. What is left is small enough to think about.

# %%
from itertools import combinations

import pyomo.environ as pyo

import lrpmodels
from lrpmodels.formulations import guerra, laporte, perl_daskin
from lrpmodels.teaching import check_exercise, table

# %% [markdown]
# ## A worked case
#
# This is Laporte's (1989) model, as Nagy and Salhi (1996) print it. $I$ are the depots, $J$ the customers and
# $K$ the vehicles; $z_{ij} = 1$ if depot $i$ serves customer $j$. Read it for two minutes. Would you sign?

# %%
example = lrpmodels.Instance.from_coordinates(
    depots=[(0, 0), (10, 0)],
    customers=[(1, 2), (2, -1), (9, 3)],
    demand=[4, 3, 5],
    vehicle_capacity=8,
    opening_cost=[5, 7],
)
laporte.build(example, "printed")

# %%
lrpmodels.audit(formulation="laporte", variant="printed", max_customers=3)

# %% [markdown]
# One depot and one customer, and the model has **no solution**. With two nodes there is only one set $S$ in
# (4): both of them. An arc must leave it, and there is nowhere to go. Only sets of customers can be meant.
#
# We switch that row off, write it for those, and audit our own function.


# %%
def first_repair(instance):
    model = laporte.build(instance, "printed")
    m, n = len(instance.depots), len(instance.customers)
    V, J, K = range(m + n), range(m, m + n), range(n)

    model.no_subtour.deactivate()
    model.leave_each_set = pyo.ConstraintList()
    for size in range(2, n + 1):
        for S in combinations(J, size):
            model.leave_each_set.add(
                sum(model.x[i, j, k] for k in K for i in S for j in V if j not in S) >= 1
            )
    return model


finding = lrpmodels.audit(formulation=first_repair, max_customers=3)
finding

# %% [markdown]
# One mistake was hiding another. Now the routes are right and the value is too low. A counterexample is an
# ordinary instance, so we can solve the model on it and look at the variables.

# %%
model = first_repair(finding.counterexample)
lrpmodels.solve_model(model)
table(
    {"Variable": variable.name, "Value": round(variable.value)}
    for variable in [*model.x.values(), *model.z.values(), *model.y.values()]
)

# %% [markdown]
# The depot sends a vehicle and serves the customer, and yet $y = 0$. Look for $y$ in the equations: it is in
# the objective, and in no constraint. The repair is
#
# $$ z_{ij} \le y_i \qquad \forall i \in I, j \in J. $$


# %%
def second_repair(instance):
    model = first_repair(instance)
    model.only_open_depots = pyo.ConstraintList()
    for i, j in model.z:
        model.only_open_depots.add(model.z[i, j] <= model.y[i])
    return model


lrpmodels.audit(formulation=second_repair, max_customers=3, instances=25)

# %% [markdown]
# It passes. That is evidence and no proof, and it reaches only as far as the instances that were tried. These
# all had straight-line distances, which keep the triangle inequality
#
# $$ c_{ik} \le c_{ij} + c_{jk}. $$
#
# Tolls and travel times need not keep it. With `features="matrix"` the audit tries such distances too, and
# this model has a third mistake that shows then. Exercise 2 has its twin.
#
# The method, in short: **audit, solve the counterexample, look at the variables, name the rule that is
# missing, add it, and audit again.**
#
# ## Exercise 1: Guerra, Murino and Romano (2007)
#
# Here $D$ are the depots, $I$ the customers and $V$ the vehicles, and $V_i$ is a depot's capacity.

# %%
guerra.build(example, "printed")

# %% [markdown]
# On our example it agrees with brute force:

# %%
printed = lrpmodels.solve(example, "guerra", variant="printed").details["model_objective"]
print(f"The model: {printed:.2f}. Brute force: {lrpmodels.solve(example, 'brute-force').cost:.2f}.")

# %% [markdown]
# It is wrong all the same. Run the check, find out which rule the model fails to enforce and why, and add
# what is missing. `feedback.counterexample` is the instance. The variables are `model.x[i, j, k]`,
# `model.y[i]` and `model.z[i, j]`.


# %%
def mended_guerra(instance):
    model = guerra.build(instance, "printed")
    m, n = len(instance.depots), len(instance.customers)
    D, I, V, nodes = range(m), range(m, m + n), range(n), range(m + n)
    model.repair = pyo.ConstraintList()
    # solution
    for i in D:
        for j in I:
            for k in V:
                leaves_i = sum(model.x[i, u, k] for u in I)
                enters_j = sum(model.x[u, j, k] for u in nodes if u != j)
                model.repair.add(leaves_i + enters_j <= 1 + model.z[i, j])
    # blank
    # # Your turn: model.repair.add(...)
    # end
    return model


feedback = check_exercise("mended_guerra", mended_guerra)
feedback

# %% [markdown]
# ## Exercise 2: Perl and Daskin (1985)
#
# This is their model as Tuzun and Burke (1999) print it, with depots $G$, customers $H$ and vehicles $V$.

# %%
perl_daskin.build(example, "printed")

# %% [markdown]
# The check uses distances from a matrix, so trust its table and not the map. One of the rows above is meant
# to prevent just what you will see. Say why it does not, and repair it. The variables are `model.X[i, j, k]`
# and `model.Z[r]`.


# %%
def mended_perl_daskin(instance):
    model = perl_daskin.build(instance, "printed")
    G, V = range(len(instance.depots)), range(len(instance.customers))
    model.repair = pyo.ConstraintList()
    # solution
    for r in G:
        for m in G:
            if r != m:
                model.repair.add(sum(model.X[r, m, k] for k in V) == 0)
    # blank
    # # Your turn: model.repair.add(...)
    # end
    return model


check_exercise("mended_perl_daskin", mended_perl_daskin)

# %% [markdown]
# ## To discuss
#
# 1. Which of these mistakes would a test on one large, realistic instance have shown?
# 2. Do they make the papers' heuristics or their computational results wrong?
# 3. Audit `formulation="prins", variant="printed"`. Is what it finds a mistake, or an unstated assumption?

# %% [markdown] tags=["solution"]
# ## For the lecturer
#
# - Exercise 1: nothing ties $z$ to $x$, so $z = 0$ makes (6) void. A likely first try is
#   $\sum_i z_{ij} = 1$. That opens enough depots, but the routes may still ignore the assignment.
# - Exercise 2: (A.5) bars an arc only between two open depots, so a route may pass through a closed one.
# - Question 1: Laporte's first two at once; Guerra's only if a depot's capacity binds and someone checks the
#   plan; Perl and Daskin's never, with straight-line distances.
# - Question 2: not by themselves. The heuristics do not use these models, and a slip in print need not be in
#   the authors' code.
# - Question 3: a closed depot can serve a customer without demand. If demands are positive, that cannot
#   occur.
