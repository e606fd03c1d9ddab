"""The exercises of each lesson, by the name that the student's answer has in the notebook."""

from lrpmodels.teaching.exercises import bounds, decisions, models, routes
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
)
EXERCISES = {name: exercise for lesson in LESSONS for name, exercise in lesson.items()}
