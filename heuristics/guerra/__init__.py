from lrpmodels.heuristics.guerra.tsp_vrp import travelling_salesman_tour

__all__ = ["travelling_salesman_tour"]
