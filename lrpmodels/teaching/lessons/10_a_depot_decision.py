# %% [markdown]
# # 10. A depot decision from spreadsheets
#
# A food charity in Yorkshire supplies nine food banks once a week from a warehouse in York. The lease is
# ending. The trustees have offers for three other sites, and send you two spreadsheets and a question: should
# we stay?
#
# They do not want a list of routes. They want a recommendation, what it is worth in pounds, and how sure you
# are. The towns are real, and the figures are made up.

# %%
import math
from dataclasses import replace
from pathlib import Path

import lrpmodels
from lrpmodels.teaching import check_exercise, own_instance, table

files = {
    "food-banks.csv": """\
Name,Latitude,Longitude,Weekly demand (kg)
Harrogate,53.99,-1.54,420
Skipton,53.96,-2.02,260
Halifax,53.72,-1.86,540
Huddersfield,53.65,-1.78,610
Barnsley,53.55,-1.48,480
Doncaster,53.52,-1.13,590
Selby,53.78,-1.07,240
Beverley,53.84,-0.43,350
Malton,54.14,-0.80,210
Total,,,3700
""",
    "sites.csv": """\
Site,Latitude,Longitude,Annual rent (£),Capacity (kg)
York,53.96,-1.08,"11,440",5000
Leeds,53.80,-1.55,"10,920",4000
Goole,53.70,-0.87,"4,680",2000
Wakefield,53.68,-1.50,"7,280",3000
""",
}
for name, text in files.items():
    if not Path(name).exists():  # you may edit them in a spreadsheet
        Path(name).write_text(text, encoding="utf-8")

# %% [markdown]
# ## Read the data, and the notes
#
# A van carries 1,200 kg. It costs £60 to send out, and £0.90 a kilometre. Roads are taken to be 1.3 times as
# long as the straight line. The reader says what it made of each column, and what it finds odd.

# %%
as_sent = lrpmodels.read_tables(
    "food-banks.csv", "sites.csv", vehicle_capacity=1200, vehicle_cost=60, cost_per_distance=0.9, scale=1.3
)

# %% [markdown]
# One of those notes matters. The objective adds rent to driving, so both must cover **the same period**. The
# routes are driven every week, and the rent is for a year. The weekly cost is
#
# $$
# \sum_{i \text{ open}} \frac{\text{annual rent}_i}{52}
# + \sum_{\text{routes}} \bigl( 60 + 0.9 \cdot \text{kilometres} \bigr).
# $$
#
# No solver will complain about the wrong units. It will prove the wrong answer optimal.

# %%
weekly = [replace(site, opening_cost=site.opening_cost / 52) for site in as_sent.depots]
charity = replace(as_sent, depots=weekly, name="Food banks, one week")

rows = []
for name, instance in {"A year's rent, a week's driving": as_sent, "A week of both": charity}.items():
    result = lrpmodels.solve(instance, "brute-force")
    verdict = lrpmodels.check(charity, result)
    sites = ", ".join(verdict.depot_loads)
    rows.append({"Objective": name, "Status": result.status, "Opens": sites, "True £ a week": verdict.cost})
table(rows)

# %% [markdown]
# ## The best plan
#
# With nine customers, brute force is quick. For a real firm's hundreds, leave out the method and give a
# `time_limit`; each answer then says whether it is proved.

# %%
best = lrpmodels.solve(charity, "brute-force")
best

# %% [markdown]
# ## What does staying cost?
#
# The value of a decision is a **difference between two optima**: the best that can be done with it, and
# without it. To compare the new plan with today's routes would credit the move with savings that better
# routes from York would bring too.

# %%
others = ["Leeds", "Goole", "Wakefield"]
staying = lrpmodels.what_if_keep(charity, open=["York"], closed=others, method="brute-force")
staying

# %% [markdown]
# ## How many depots?
#
# Each further depot adds rent, and may save driving. If the curve is flat near its lowest point, things that
# the model does not know can decide: staff, volunteers, a second site in case of a flood.

# %%
lrpmodels.what_if_depots(charity, method="brute-force")

# %% [markdown]
# ## What if demand changes?
#
# The lease runs for years, and the routes can change every week. So fix the recommended depots, draw other
# demands, and plan the routes anew. The **regret** of a choice $S$ under the demands $d$ is what hindsight
# would have saved:
#
# $$ \text{regret}(S, d) = z(S, d) - \min_{S'} z(S', d) $$

# %%
lrpmodels.what_if_demand(charity, plan=best, levels=[0.7, 1, 1.2], samples=3, method="brute-force")

# %% [markdown]
# The choice holds up well if demand stays or grows. The regret comes if demand falls, when one warehouse
# could hold it all. That is an argument for a break clause in one of the leases.
#
# ## The recommendation
#
# Give the decision, its value, and what would overturn it. Spare capacity belongs in it, since a plan that
# does not exist is worse than a dear one. The report is a page with a map, for those who do want the routes.

# %%
chosen = {route.depot for route in best.routes}
stay = lrpmodels.solve(lrpmodels.keep_depots(charity, open=["York"], closed=others), "brute-force")
room = sum(site.capacity for site in charity.depots if site.id in chosen)
demand = sum(bank.demand for bank in charity.customers)

print(f"Rent {' and '.join(sorted(chosen))}.")
print(f"That saves about £{round(52 * (stay.cost - best.cost), -2):,.0f} a year, before the cost of moving.")
print(f"There is room for {room / demand - 1:.0%} more demand at most.")

lrpmodels.report(charity, best, "food-banks.html")
lrpmodels.write_result(charity, best, "food-banks-plan.xlsx")

# %% [markdown]
# ## Exercise 1: the walk-away price
#
# You are to negotiate with a landlord. `depot` is the id of a depot that the optimal plan opens. Find the
# highest `opening_cost` at which it is still in an optimal plan, or `math.inf` if there is no plan without
# it.
#
# Two solves are enough. A result's `cost` is `None` if there is no plan.


# %%
def highest_rent(instance, depot):
    rent = next(site.opening_cost for site in instance.depots if site.id == depot)
    # solution
    with_it = lrpmodels.solve(instance, "brute-force")
    without = lrpmodels.solve(lrpmodels.keep_depots(instance, closed=[depot]), "brute-force")
    return math.inf if without.cost is None else rent + without.cost - with_it.cost
    # blank
    # return rent  # Your turn: how much higher could it be?
    # end


check_exercise("highest_rent", highest_rent)

# %% [markdown]
# ## Exercise 2: the price of a spare
#
# This region is yours, as in lesson 1. Your trustees fear a flood, and want **exactly one depot more** than
# the optimal plan has. They may be any of the sites, and each is paid for even if it sends no van. How much
# does that add to the cost? Give the number to two decimals.

# %%
STUDENT = "guest"
mine = own_instance(STUDENT)

# solution
optimum = lrpmodels.solve(mine, "brute-force")
wanted = len({route.depot for route in optimum.routes}) + 1
study = lrpmodels.what_if_depots(mine, fewest=wanted, most=wanted, method="brute-force")
price_of_a_spare = study.scenarios[0].result.cost - optimum.cost
# blank
# price_of_a_spare = 0.0  # Your turn.
# end

check_exercise("price_of_a_spare", price_of_a_spare, STUDENT)

# %% [markdown]
# ## To discuss
#
# 1. The factor 1.3 and the £0.90 are guesses. How far can each move before the recommendation changes?
# 2. Suppose that moving costs £6,000 once. What else must you know to decide?
# 3. Write the trustees five sentences, with no word from this course in them.

# %% [markdown] tags=["solution"]
# ## For the lecturer
#
# - In exercise 1, expect the difference of the two optima without today's rent.
# - In exercise 2, expect the rent of the cheapest closed site. That forgets the driving that it saves, and
#   that the best larger set need not contain the best smaller one.
# - Question 1: only their product matters, as no route has a length limit. Loop over
#   `replace(charity, cost_per_distance=...)`.
# - Question 2: the length of the lease and a discount rate, to put that sum on a weekly footing too.
