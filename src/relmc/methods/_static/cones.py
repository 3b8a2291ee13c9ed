"""Which shared nodes are steered, in what order, and which steps of the guides each of them changes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from relmc._engine.plan import Recipe
from relmc._engine.run import Run
from relmc._types import Bools, Ints
from relmc._work import RAIL_STEP_WORK
from relmc.methods._static.guides import Guide
from relmc.methods._static.rails import GIVEN, Rails
from relmc_c.static.guides import Guides


def _work_of(rails: Rails, steps: Ints | list[int]) -> float:
    """Each step is computed for both states of a node, and one of them kept."""
    return 2 * float(rails.work[steps].sum(dtype=float) + RAIL_STEP_WORK * len(steps))


@dataclass(frozen=True)
class Cones:
    """Each shared node has one, in the `order` of drawing: its copies, and then the steps above them."""

    rails: Rails
    order: Ints
    starts: Ints
    steps: Ints
    copy_counts: Ints  # none, for a node that is not steered

    @property
    def work(self) -> float:
        """Of one guide, for a batch of samples."""
        return _work_of(self.rails, self.steps)

    def recipe(self, guides: Sequence[Guide]) -> Recipe:
        mixture = np.full(len(guides), 1 / len(guides))
        origins = np.array([guide.values for guide in guides])
        powers = np.array([guide.powers for guide in guides])
        shared = self.rails.shared[self.order]
        return Recipe(
            Guides, self.rails.recipe, mixture, origins, powers, shared, self.starts, self.steps, self.copy_counts
        )


def _drawing_order(rails: Rails, bound: Guide) -> Ints:
    """Events by the slack that they leave in the bound, since one that is drawn misleads no more; then the gates."""
    copies = rails.copies
    of_copies = bound.shares[copies] * np.log(bound.values[copies] / bound.values[rails.originals])
    slack = np.bincount(rails.owners, np.nan_to_num(of_copies), len(rails.shared))
    events = np.count_nonzero(rails.kinds[rails.shared.max(axis=1)] == GIVEN)
    return np.append(np.argsort(-slack[:events], kind="stable"), np.arange(events, len(slack))).astype(np.intc)


def _above(rails: Rails, steps: Sequence[int], passable: Sequence[bool]) -> set[int]:
    """The steps that read these, and so on upwards, as far as they are passable."""
    starts, readers = rails.readers
    above: set[int] = set()
    pending = list(steps)
    while pending:
        step = pending.pop()
        for reader in readers[starts[step] : starts[step + 1]]:
            if passable[reader] and reader not in above:
                above.add(reader)
                pending.append(reader)
    return above


def cones_of(rails: Rails, bound: Guide, chosen: Bools, heeded: Bools, max_work: float, run: Run) -> Cones | None:
    """Steer the nodes that have a copy among the `chosen` steps. None if one guide would take too much work.

    A change is followed through the `heeded` steps, and wherever else the bound feels it: the bound holds only if it
    is told of every rise, however little that seems to matter.
    """
    steered = (np.bincount(rails.owners, chosen[rails.copies]) > 0)[rails.owners]
    felt = bound.powers > 0
    drawn = steered & (chosen | felt)[rails.copies]
    drawn_copies = rails.copies[drawn].tolist()
    followed = heeded.copy()
    followed[list(_above(rails, drawn_copies, felt.tolist()))] = True
    passable = followed.tolist()
    copies: dict[int, list[int]] = {}
    for copy, owner in zip(drawn_copies, rails.owners[drawn].tolist(), strict=True):
        copies.setdefault(owner, []).append(copy)
    order = _drawing_order(rails, bound)
    steps: list[int] = []
    starts = [0]
    work = 0.0
    for node in order.tolist():
        if node in copies:
            run.check()
            cone = copies[node] + sorted(_above(rails, copies[node], passable))
            steps += cone
            work += _work_of(rails, cone)
            if work > max_work:
                return None
        starts.append(len(steps))
    counts = np.bincount(rails.owners[drawn], minlength=len(order)).astype(np.intc)[order]
    return Cones(rails, order, np.array(starts, np.intc), np.array(steps, np.intc), counts)
