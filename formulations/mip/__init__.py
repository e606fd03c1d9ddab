"""Solving a Pyomo model: the cut loop, its cuts, HiGHS and other solvers."""
