"""Independent judges: the checker, brute force, bounds and proofs of infeasibility.

They have no public names here: call `lrpmodels.check`, `lrpmodels.bounds` and `lrpmodels.audit`.
"""

__all__: list[str] = []
