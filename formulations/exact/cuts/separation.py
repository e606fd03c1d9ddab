"""Which cuts a node gets, and for how long."""

import numpy as np

from lrpmodels.formulations.exact.cuts.capacity import capacity_cuts
from lrpmodels.formulations.exact.cuts.depots import cover_cuts, link_cuts
from lrpmodels.formulations.exact.cuts.subset_rows import subset_cuts
from lrpmodels.formulations.exact.depot_branching import idle_depots
from lrpmodels.formulations.exact.master import Master, Point
from lrpmodels.formulations.exact.node import Context, Node
from lrpmodels.formulations.exact.pricing.labels import MOST_SUBSET_ROWS
from lrpmodels.formulations.exact.rows import Row, SubsetRow


class Separator:
    """Cuts that leave pricing as it is come first. Subset rows follow if the depots are then settled."""

    def __init__(self, context: Context, node: Node) -> None:
        self._context, self._node = context, node
        self._value = 0.0
        self._uses_subsets, self._capacity_cuts_pay = False, True
        self.weak_rounds = 0

    def note_progress(self, value: float) -> None:
        gap = max(self._context.gap_above(self._value), 1e-6 * self._context.cutoff)
        share = self._context.settings.weak_progress * (1 if self._node.pool is None else 2)
        self.weak_rounds += value - self._value < share * gap
        self._value = value

    def tighten(self, master: Master, point: Point) -> bool:
        """Add cuts or forbid cycles, and tell whether another round is worth while."""
        context, settings = self._context, self._context.settings
        has_integer_depots = point.has_integer_depots()
        # With a pool a branch is cheap. So all cuts come at once, and the first weak round is the last.
        is_brief = has_integer_depots and self._node.pool is not None
        self._uses_subsets |= is_brief
        patience = settings.weak_rounds if has_integer_depots and not is_brief else 1
        is_tailing_off = self.weak_rounds >= patience
        if is_tailing_off and (self._uses_subsets or not has_integer_depots):
            return False
        cuts: list[Row] = [*link_cuts(context.problem, point), *cover_cuts(context.problem, point)]
        if self._capacity_cuts_pay or not self._uses_subsets:
            found = capacity_cuts(context.problem, point, settings.capacity_cuts_per_round, context.budget)
            cuts, self._capacity_cuts_pay = [*cuts, *found], bool(found) and not is_brief
        is_easy = self._node.pricing_work < settings.hard_pricing
        forbidden = is_easy and context.neighbourhoods.forbid_cycles(point.routes, settings.most_neighbours)
        if not self._uses_subsets and (is_tailing_off or not (cuts or forbidden)):
            self._uses_subsets, self.weak_rounds = True, 0
        if self._uses_subsets and (not has_integer_depots or idle_depots(context, self._node, point).any()):
            return False
        if self._uses_subsets and is_easy:
            cuts += self._subset_rows(master, point)
        if cuts:
            master.drop_rows(master.slack_cuts())
            master.add_rows(cuts)
        return bool(cuts) or forbidden

    def _subset_rows(self, master: Master, point: Point) -> list[SubsetRow]:
        most, is_listed = self._context.settings.subset_rows_per_round, self._node.pool is not None
        if not is_listed:
            most = min(most, MOST_SUBSET_ROWS - int(np.count_nonzero(master.table.is_subset)))
        return subset_cuts(point, master.rows, most, full_memory=is_listed)
