"""Which components are forced beside a cut set; relmc_c/histories/helpers.pyx says how."""

import numpy as np

from relmc._dataclass import dataclass
from relmc._processes.enablers import STEEP
from relmc._processes.hazards import HazardTables
from relmc._processes.scales import running_shares
from relmc._types import Bools, Floats, Ints
from relmc.methods._forcing.odds import Odds

SELDOM = 0.2  # the chance that any of a group's mates, or any hog, is down; commoner ones come by themselves
HOGGING = 3  # times the shortest repair, from which on one can hold a crew long enough to change the picture
TAIL_POWER = 4  # the moment by which a repair's tail is judged ...
PLAIN_TAIL = 3.0  # ... and what its root comes to, in means, for an exponential time
MAX_CREWS = 8  # that hogs are forced to hold at once; more are never all held by rare ones alone


@dataclass(frozen=True)
class Helping:
    """`unforced_tails` says that some repair which can hold a crew for very long is left to chance."""

    mate_starts: Ints
    mate_ends: Ints
    mates: Ints
    hog_ranks: Ints
    crews: int
    unforced_tails: bool

    @staticmethod
    def of(odds: Odds, tables: HazardTables, forcible: Bools) -> "Helping":
        process = odds.process
        chances = np.where(forcible, odds.failed_chances() * running_shares(process), np.inf)
        chances[odds.own_rates == 0] = np.inf
        starts, ends, mates = _mates(odds, chances)
        ranks = np.full(process.size, -1, np.intc)
        unforced_tails = False
        if process.crews < process.size:
            tails = np.append(tables.moment_roots(TAIL_POWER), 0)[tables.rows[:, 1]] / PLAIN_TAIL
            jobs = np.minimum(process.own_times(1, process.rates[-1, 1]), odds.stays)
            reaches = np.where(process.repaired, np.maximum(jobs, tails), 0)
            candidates = np.flatnonzero(reaches > HOGGING * odds.stay_range[0])
            hogs = candidates[_seldom(chances[candidates])]
            ranks[hogs[np.argsort(-reaches[hogs], kind="stable")]] = np.arange(len(hogs))
            unforced_tails = bool(((tails > HOGGING * odds.stays) & (ranks < 0)).any())
        return Helping(starts, ends, mates, ranks, min(process.crews, MAX_CREWS), unforced_tails)

    def everyone(self) -> Bools:
        helps = self.hog_ranks >= 0
        helps[self.mates] = True
        return helps


def _seldom(chances: Floats) -> Bools:
    """The rarest, for as long as they are seldom down between them."""
    rarest_first = np.argsort(chances, kind="stable")
    chosen = np.zeros(len(chances), bool)
    chosen[rarest_first] = np.cumsum(chances[rarest_first]) < SELDOM
    return chosen


def _mates(odds: Odds, chances: Floats) -> tuple[Ints, Ints, Ints]:
    """Each component's span in one list: those before a spare in its group, and those that share its load."""
    process = odds.process
    starts, ends = np.zeros((2, process.size), np.intc)
    mates: list[int] = []
    for members, running, dormancy in process.spare_groups:
        if STEEP * dormancy < 1 and running < len(members):
            seldom = _seldom(chances[members])
            starts[members[running:]] = len(mates)
            ends[members[running:]] = len(mates) + np.cumsum(seldom)[running - 1 : -1]
            mates += members[seldom].tolist()
    for members, factors in process.load_groups:
        if factors.max() > STEEP * factors[0]:
            own = members[_seldom(chances[members])].tolist()
            shared = len(mates), len(mates) + len(own)
            mates += own
            for member in members.tolist():
                if earlier := mates[starts[member] : ends[member]]:
                    starts[member], ends[member] = len(mates), len(mates) + len(earlier) + len(own)
                    mates += earlier + own
                else:
                    starts[member], ends[member] = shared
    return starts, ends, np.array(mates, np.intc)
