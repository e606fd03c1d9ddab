"""The exercises of each lesson, by the name that the student's answer has in the notebook."""

from lrpmodels.teaching.exercises import (
    bounds,
    decisions,
    decompositions,
    models,
    neighbourhoods,
    proofs,
    routes,
    trees,
    variants,
    windows,
)
from lrpmodels.teaching.exercises.exercise import Exercise

LESSONS: tuple[dict[str, Exercise], ...] = (
    {"total_cost": decisions.TOTAL_COST, "my_plan": decisions.MY_PLAN},
    {"with_length_limit": models.LENGTH_LIMIT, "with_depot_limits": models.DEPOT_LIMITS},
    {"with_loads": models.LOADS, "violated_set": bounds.SEPARATION},
    {"with_counting_rows": models.COUNTING, "without_symmetry": models.SYMMETRY},
    {"mended_guerra": models.GUERRA, "mended_perl_daskin": models.PERL_DASKIN},
    {"my_bound": bounds.RADIAL, "cheapest_route": bounds.PRICING},
    {"best_split": routes.SPLIT, "untangled": routes.TWO_OPT},
    {"estimated_cost": decisions.ESTIMATE, "nested_search": decisions.NESTED_SEARCH},
    {"greedy_with_room": routes.FEASIBLE, "my_heuristic": routes.GOOD},
    {"highest_rent": decisions.RENT, "price_of_a_spare": decisions.SPARE},
    {"best_first_search": trees.BEST_FIRST, "bound_so_far": trees.BOUND_SO_FAR},
    {"lagrangian_value": decompositions.LAGRANGIAN_VALUE, "best_rewards": decompositions.REWARDS},
    {"full_load_cut": decompositions.OPTIMALITY_CUT, "feasibility_cut": decompositions.FEASIBILITY_CUT},
    {"worst_placed": neighbourhoods.REMOVAL, "most_urgent": neighbourhoods.REGRET},
    {"with_depot_hours": windows.DEPOT_HOURS, "latest_starts": windows.LATEST_STARTS},
    {"frozen_route_cost": variants.ROUTE_COST, "frozen_may_continue": variants.PROMISE},
    {"case_bound": proofs.TRUE_BOUND, "proves_optimality": proofs.VERIFIER},
)
EXERCISES = {name: exercise for lesson in LESSONS for name, exercise in lesson.items()}
