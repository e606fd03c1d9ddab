"""The separation of cuts: one module for each family, and `separation` for which are tried when."""
