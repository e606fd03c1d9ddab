from lrpmodels.heuristics.nagy_salhi.formulas import route_length_from_limits, route_length_from_stops

__all__ = ["route_length_from_limits", "route_length_from_stops"]
