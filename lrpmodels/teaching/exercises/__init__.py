"""The exercises of each lesson, by the name that the student's answer has in the notebook."""

from lrpmodels.teaching.exercises import bounding, deciding, modelling, routing
from lrpmodels.teaching.exercises.exercise import Exercise

LESSONS: tuple[dict[str, Exercise], ...] = (
    {"total_cost": deciding.TOTAL_COST, "my_plan": deciding.MY_PLAN},
    {"with_length_limit": modelling.LENGTH_LIMIT, "with_depot_limits": modelling.DEPOT_LIMITS},
    {"with_loads": modelling.LOADS, "violated_set": bounding.SEPARATION},
    {"with_counting_rows": modelling.COUNTING, "without_symmetry": modelling.SYMMETRY},
    {"mended_guerra": modelling.GUERRA, "mended_perl_daskin": modelling.PERL_DASKIN},
    {"my_bound": bounding.RADIAL, "cheapest_route": bounding.PRICING},
    {"best_split": routing.SPLIT, "untangled": routing.TWO_OPT},
    {"estimated_cost": deciding.ESTIMATE, "nested_search": deciding.NESTED_SEARCH},
    {"greedy_with_room": routing.FEASIBLE, "my_heuristic": routing.GOOD},
    {"highest_rent": deciding.RENT, "price_of_a_spare": deciding.SPARE},
)
EXERCISES = {name: exercise for lesson in LESSONS for name, exercise in lesson.items()}
