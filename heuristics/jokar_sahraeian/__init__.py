from lrpmodels.heuristics.jokar_sahraeian.encoding import decode, encode

__all__ = ["decode", "encode"]
