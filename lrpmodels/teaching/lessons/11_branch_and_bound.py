# %% [markdown]
# # 11. Branch-and-bound, by hand and by HiGHS
#
# A builders' merchant needs room for 24 tonnes of cement, and can rent any of four yards. Your solver names
# two of them, and says that no plan is cheaper. The owner asks how it can know that, if it has not tried them
# all.
#
# The answer is **branch-and-bound**: split the plans into groups, and use a lower bound to discard whole
# groups unseen. We do it with pencil and paper first, and then watch HiGHS do it.

# %%
import heapq
import math
from pathlib import Path
from tempfile import TemporaryDirectory

import highspy
import matplotlib.pyplot as plt

import lrpmodels
from lrpmodels.formulations import flow
from lrpmodels.teaching import check_exercise, draw, table

O, W, D = [54, 72, 98, 64], [18, 12, 14, 8], 24  # rents, capacities, and the total demand
I = range(len(O))
table({"Yard": f"D{i + 1}", "Rent": O[i], "Tonnes": W[i], "Rent a tonne": O[i] / W[i]} for i in I)

# %% [markdown]
# ## A relaxation that needs no computer
#
# Leave the lorries aside for now. With $y_i = 1$ if yard $i$ is rented, the cheapest way to get the room is
#
# $$
# \min \sum_{i \in I} O_i y_i \qquad \text{subject to} \quad \sum_{i \in I} W_i y_i \ge D,
# \quad y_i \in \{0, 1\}.
# $$
#
# The **LP relaxation** allows $0 \le y_i \le 1$. It has more solutions, so its optimum $z$ is a **lower
# bound**: no real choice costs less. And it is easy: take the cheapest tonnes first. That is all of D1 and
# half of D2, for $z = 54 + 36 = 90$.


# %%
def relax(fixed):
    """The LP's value and solution, where the dict `fixed` sets some y to 0 or 1. No solution costs inf."""
    y = [fixed.get(i, 0) for i in I]
    missing = D - sum(W[i] * y[i] for i in I)
    for i in sorted(I, key=lambda i: O[i] / W[i]):
        if i not in fixed and missing > 0:
            y[i] = min(1, missing / W[i])
            missing -= W[i]
    return (math.inf, None) if missing > 0 else (sum(O[i] * y[i] for i in I), y)


relax({})

# %% [markdown]
# ## Branch, and bound
#
# Nobody lets half a yard. Every real choice has $y_{\text{D2}} = 1$ or $y_{\text{D2}} = 0$, and the LP's
# solution has neither. So we **branch**: we solve both cases, and lose no real choice. Each case is a
# **node** of a tree, whose **root** is the whole problem.
#
# The best real choice so far is the **incumbent**, and its cost is $U$. A node needs no branching, and is
# **pruned**, for one of three reasons:
#
# | The node's LP | Why we are done with it |
# |:--|:--|
# | has no solution | Then the node holds no real choice either |
# | has $z \ge U$ | Nothing in the node beats the incumbent |
# | has $z < U$, with every $y_i$ whole | That is the best choice in the node, and the new incumbent |
#
# **Take a pencil before you run the next cell.** Always do the side with $y_i = 1$ first, and finish it
# before you start the other. That order is called **depth first**. You should need eleven nodes.


# %%
def fractional(y):
    """The first yard whose y is not whole, or None."""
    return next((i for i, value in enumerate(y) if 1e-6 < value < 1 - 1e-6), None)


def depth_first(relax):
    """The optimum, and what happened at each node. A node is the tuple of its decisions (yard, 0 or 1)."""
    U, waiting, log = math.inf, [()], {}
    while waiting:
        node = waiting.pop()
        z, y = relax(dict(node))
        if y is None:
            fate = "no solution"
        elif z >= U:
            fate = "cannot win"
        elif (i := fractional(y)) is None:
            U, fate = z, "new incumbent"
        else:
            waiting += [(*node, (i, 0)), (*node, (i, 1))]
            fate = f"D{i + 1} is {y[i]:.2f}"
        log[node] = z, fate
    return U, log


def draw_tree(log):
    leaves = [node for node in log if not any(other[:-1] == node for other in log if other)]
    colours = {"no solution": "0.85", "cannot win": "#f8d5ae", "new incumbent": "#bfe3c0"}

    def place(node):
        below = [at for at, leaf in enumerate(leaves) if leaf[: len(node)] == node]
        return sum(below) / len(below), -len(node)

    _, ax = plt.subplots(figsize=(10, 6))
    for turn, (node, (z, fate)) in enumerate(log.items(), 1):
        x, y = place(node)
        box = {"boxstyle": "round", "facecolor": colours.get(fate, "white")}
        ax.text(x, y, f"({turn})  z = {z:.0f}\n{fate}", ha="center", va="center", bbox=box)
        if node:
            (i, value), (above, _) = node[-1], place(node[:-1])
            ax.plot([above, x], [y + 1, y], color="0.5")
            label = f"{'rent' if value else 'not'} D{i + 1}"
            ax.text((above + x) / 2, y + 0.5, label, ha="center", va="center", backgroundcolor="white")
    ax.set_axis_off()
    plt.show()


optimum, log = depth_first(relax)
print(f"The least rent is {optimum:.0f}.")
draw_tree(log)

# %% [markdown]
# The numbers in brackets give the order. The coloured nodes are the **leaves**. Each of the 16 choices of
# yards lies in exactly one leaf, and no leaf has a bound below 118. That is the answer to the owner: **the
# tree is the proof**.
#
# Two things to notice. A child's bound is never below its parent's, as it has one more constraint. And the
# yard with the dearest tonnes is in the optimum, which rounding the root's solution would never find.
#
# With four yards the tree saves little. With forty there are $10^{12}$ choices, and all depends on how early
# the bound prunes.
#
# ## What HiGHS does
#
# Now add the lorries, which may change the choice. The merchant supplies five building sites. We use the
# library's model `flow`, in which the load flows along the arcs as in lesson 3. HiGHS branches on arcs as
# well as on yards.

# %%
merchant = lrpmodels.Instance.from_coordinates(
    depots=[(8, 8), (36, 22), (30, 4), (12, 24)],
    customers=[(0, 16), (20, 32), (21, 14), (44, 12), (17, 0)],
    demand=[5, 6, 4, 4, 5],
    vehicle_capacity=10,
    vehicle_cost=10,
    opening_cost=O,
    depot_capacity=W,
    name="merchant",
)
best = lrpmodels.solve(merchant, "brute-force")
draw(merchant, {f"The optimum: {best.cost:.1f}": best})


# %%
def watch(model):
    """Solve with HiGHS. Returns its log, and its nodes, bound and incumbent each time that it reports."""
    highs, lines, reports = highspy.Highs(), [], []
    highs.setOptionValue("log_to_console", False)
    highs.setOptionValue("mip_rel_gap", 0)
    with TemporaryDirectory() as folder:
        model.write(file := str(Path(folder, "model.lp")))
        highs.readModel(file)

    def note(state):
        reports.append((state.mip_node_count, state.mip_dual_bound, state.mip_primal_bound))

    highs.cbLogging.subscribe(lambda event: lines.append(event.message))
    highs.cbMipInterrupt.subscribe(lambda event: note(event.data_out))
    highs.run()
    end = highs.getInfo()
    reports.append((end.mip_node_count, end.mip_dual_bound, end.objective_function_value))
    return "".join(lines), [report for report in reports if report[1] > 0]


text, textbook = watch(flow.build(merchant, "textbook"))
print(text.partition("Solving report")[0])

# %% [markdown]
# The details change with the version of HiGHS, but the log always tells the same story:
#
# | In the log | What it is |
# |:--|:--|
# | `Presolve` | Before any LP, it drops rows and variables that cannot matter, and tightens others |
# | `BestSol` | The incumbent's cost $U$. The letter under `Src` says which heuristic found it |
# | `BestBound` | A lower bound $L$ for the whole problem, from all leaves of the tree so far |
# | `Gap` | $(U - L) / U$, the most that is left to gain |
# | `Cuts` | Rows that it adds, which every whole solution keeps, but the LP's solution breaks |
# | `Proc.`, `InQueue` | The nodes that are done, and those that wait |
#
# While `Proc.` is 0, it has not branched at all: it raises the root's bound with cuts. Branch-and-bound with
# cuts is called **branch-and-cut**. We can help it, with the valid inequalities of the variant `strong`.

# %%
_, strong = watch(flow.build(merchant, "strong"))

fig, axes = plt.subplots(1, 2, figsize=(10, 3.6), sharey=True)
for ax, name, reports in zip(axes, ("textbook", "strong"), (textbook, strong), strict=True):
    nodes, L, U = zip(*reports, strict=True)
    ax.plot(U, drawstyle="steps-post", label="Incumbent")
    ax.plot(L, drawstyle="steps-post", label="Lower bound")
    ax.axvspan(0, nodes.count(0) - 1, color="0.92", label="At the root")
    ax.set(title=name, xlabel="Reports by HiGHS, in order", ylim=(0.75 * best.cost, 1.15 * best.cost))
axes[0].set(ylabel="Cost")
axes[1].legend(loc="lower right")
plt.show()

# %% [markdown]
# Mind the two scales along the bottom. The stronger model is larger, but it starts with a higher bound and
# needs far less work. On the left, the best plan comes early, and most of the work goes into the proof. So a
# solver that is stopped early often has the optimum, and only cannot say so.
#
# ## Exercise 1: best first
#
# Depth first may branch on a node whose bound is above the optimum, because its incumbent is still poor.
# **Best first** never does: of all waiting nodes, it takes the one with the lowest bound.
#
# Write it, and return the least rent. `relax` is as above, but for other yards. Start with `relax({})`, and
# fix one more yard in each child. The check counts a node as branched on when you solve a child of it.
# `heapq` keeps a list so that its least entry comes out first.


# %%
def best_first_search(relax):
    # solution
    z, y = relax({})
    waiting = [(z, (), y)]
    while True:
        z, node, y = heapq.heappop(waiting)
        if (i := fractional(y)) is None:
            return z  # whole, and no other node has a lower bound
        for child in ((*node, (i, 0)), (*node, (i, 1))):
            z, y = relax(dict(child))
            if y is not None:
                heapq.heappush(waiting, (z, child, y))
    # blank
    # return depth_first(relax)[0]  # Your turn: the right rent, but it solves too many nodes.
    # end


check_exercise("best_first_search", best_first_search)

# %% [markdown]
# ## Exercise 2: stopped early
#
# The time is up, and the tree is not finished. What should the solver print as `BestBound`?
#
# `solved` is a dict from each node that was solved to its $z$, which is `math.inf` if it had no solution. A
# node is a tuple of decisions as above, and the root is `()`. Return the highest lower bound on the rent that
# follows from these. Try it on the picture, stopped after node 5 and after node 9.


# %%
def bound_so_far(solved):
    # solution
    def below(node):
        children = [other for other in solved if other and other[:-1] == node]
        return min(map(below, children)) if len(children) == 2 else solved[node]

    return below(())
    # blank
    # return min(solved.values())  # Your turn: this is the root's bound, which is true but weak.
    # end


check_exercise("bound_so_far", bound_so_far)

# %% [markdown]
# ## To discuss
#
# 1. Best first branches on the fewest nodes. Why do solvers dive depth first so often all the same?
# 2. All rents are even numbers. How can that prune a node earlier?
# 3. HiGHS stops at a gap of 0.01% unless it is told otherwise, and still says `Optimal`. When does it matter?

# %% [markdown] tags=["solution"]
# ## For the lecturer
#
# - Draw the tree on the board before the class runs the cell. Some will stop at node 3, the first whole
#   solution. Ask them what they know about the other side of the root.
# - In exercise 1, expect a search that returns the first whole solution that it *solves*, not the first that
#   it takes from the heap.
# - In exercise 2, expect the least bound of the nodes without children. That forgets a side that was never
#   solved, for which only the parent's bound is known. The bound is 96 after node 5. After node 9 it is
#   102, and not 118, as node 7 has a side that nobody has seen.
# - Question 1: it finds incumbents early, keeps few nodes in memory, and a child's LP is quick to solve from
#   its parent's solution.
# - Question 2: every choice then costs an even number, so a bound may be rounded up to one.
# - Question 3: where rent dwarfs the driving. 0.01% of the total may then be a whole route, and a paper that
#   says "optimal" is wrong.
