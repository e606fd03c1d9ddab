from lrpmodels.heuristics.guerra.tours import travelling_salesman_tour

__all__ = ["travelling_salesman_tour"]
