"""What a pilot's branches say of the cut sets, helpers and starts that the next ones should be given.

Every choice stays a mixture with guesses that know nothing of the pilot, so that what it missed can still be met.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from relmc._dataclass import dataclass
from relmc._diagrams.family import CutFamily
from relmc._types import Bools, Floats
from relmc.methods._forcing.odds import Odds
from relmc_c.histories.targets import marginals

Log = Sequence[tuple[float, int, list[int]]]  # of each branch that scored: its score, its cell, its members

TEMPERS = (0.5, 0.2)  # powers of the rough chances, which favour the sets that those misjudge
FIRST_MIXTURE = (0.3, 0.15, 0.2, 0.15, 0.2)  # of the weightings: rough, by rates alone, tempered, and fitted
LEAST_SHARE = 0.04  # of any weighting
LEARNT = 0.8  # the share of a choice that follows the pilot
FITTING_STEPS = 8
EM_STEPS = 5
FIRST_HELP = 0.3  # the chance of forcing a helper next, before any pilot ...
HELP_RANGE = (0.04, 0.85)  # ... and after
HELP_SHAPE = (4, 8)  # the numbers of members and of helpers so far, that it may depend on
MANY_CELLS = 120  # for one time
SELDOM_MET = 0.02  # of the pilot's score: a choice that less has passed keeps near its first guess


@dataclass(frozen=True)
class Tuning:
    """`boosts` turn the rough chances into the fitted weighting. The rest is as the kernels describe it."""

    boosts: Floats
    mixture: Floats
    helper_chances: Floats
    frequencies: Floats

    @staticmethod
    def first(helps: Bools) -> "Tuning":
        return Tuning(
            boosts=np.ones(len(helps)),
            mixture=np.array(FIRST_MIXTURE),
            helper_chances=helps / max(int(helps.sum()), 1),
            frequencies=np.full(HELP_SHAPE, FIRST_HELP),
        )

    def weightings(self, odds: Odds, forcible: Bools) -> Floats:
        rough = odds.chances()
        # Under crews a brief repair waits for a long one, and a brief outage is as much a failure as any.
        is_fixed = ~forcible & odds.process.general[0]
        by_rates = np.where(is_fixed, 1, odds.chances(odds.stay_range[1]))
        return np.array([rough, by_rates, *(rough**power for power in TEMPERS), rough * self.boosts])

    def after(self, log: Log, family: CutFamily, odds: Odds, forcible: Bools) -> "Tuning":
        scores = np.array([score for score, _, _ in log])
        scores /= scores.sum()
        lengths = [len(sequence) for _, _, sequence in log]
        owners = np.repeat(np.arange(len(log)), lengths)
        forced = np.fromiter(chain.from_iterable(sequence for _, _, sequence in log), np.intp)
        is_member = forced >= 0
        held = np.bincount(forced[is_member], scores[owners[is_member]], len(forcible)).astype(float)
        tuning = replace(self, boosts=self._fitted(held, family, odds))
        factors = tuning.weightings(odds, forcible)
        logs = [np.bincount(owners[is_member], np.log(row[forced[is_member]]), len(log)) for row in factors]
        totals = np.array([family.total(row) for row in factors])
        tuning = replace(tuning, mixture=_mixture(np.array(logs) - np.log(totals)[:, None], scores))
        if not self.helper_chances.any():
            return tuning
        firsts = np.cumsum([0, *lengths[:-1]])[owners]
        members_before = np.cumsum(np.append(False, is_member[:-1]))
        members_before -= members_before[firsts]
        helpers_before = np.arange(len(forced)) - firsts - members_before
        places = np.ravel_multi_index((members_before, helpers_before), HELP_SHAPE, mode="clip")
        met, helped = (
            np.bincount(places, scores[owners] * chosen, self.frequencies.size).reshape(HELP_SHAPE)
            for chosen in (1, np.where(is_member, 0, 1))
        )
        frequencies = np.clip((helped + SELDOM_MET * FIRST_HELP) / (met + SELDOM_MET), *HELP_RANGE)
        used = np.bincount(-1 - forced[~is_member], scores[owners[~is_member]], len(forcible))
        even = Tuning.first(self.helper_chances > 0).helper_chances
        return replace(
            tuning, frequencies=frequencies, helper_chances=(even + used / used.sum()) / 2 if used.any() else even
        )

    def _fitted(self, held: Floats, family: CutFamily, odds: Odds) -> Floats:
        """Boosts under which components are in the sets drawn as often as they were in those that scored."""
        rough = odds.chances()
        kernel = family.kernel()
        expected = marginals(kernel, rough)
        # Like components are fitted together, so that a large plant's pilot is not all noise.
        kinds = np.unique(np.round(np.log(expected), 6) + 1j * rough, return_inverse=True)[1]
        wanted = np.bincount(kinds, LEARNT * held + (1 - LEARNT) * expected)
        boosts = self.boosts.copy()
        for _ in range(FITTING_STEPS):
            found = np.bincount(kinds, marginals(kernel, rough * boosts))
            boosts *= np.where(found * wanted > 0, (wanted / found) ** (1 / max(wanted.sum(), 1)), 1)[kinds]
        return boosts if 0 < family.total(rough * boosts) < np.inf else self.boosts


def cell_chances(first: Floats, log: Log, cells: Floats) -> Floats:
    """Each time aimed at keeps its share of the branches. Cells that lie as far before their times learn together.

    So do those that were guessed to be alike, where a pilot could not tell so many apart.
    """
    scores = np.bincount([cell for _, cell, _ in log], [score for score, _, _ in log], len(first))
    aims = cells[:, 2].astype(int)
    totals, shares = np.bincount(aims, scores)[aims], np.bincount(aims, first)[aims]
    ends = np.zeros(aims.max() + 1)
    np.maximum.at(ends, aims, cells[:, 1])
    before = (ends[aims, None] - cells[:, :2]).astype(np.float32)
    if len(first) > MANY_CELLS * (aims.max() + 1):
        before = np.column_stack([np.round(np.log(first), 2), np.round(np.log(cells[:, 1] - cells[:, 0]), 2)])
    kinds = np.unique(before, axis=0, return_inverse=True)[1].ravel()
    learnt = (np.bincount(kinds, np.where(totals > 0, scores / totals, 0)) / np.bincount(kinds))[kinds]
    totals = np.bincount(aims, learnt)[aims]
    return np.where(totals > 0, LEARNT * shares * learnt / totals + (1 - LEARNT) * first, first)


def _mixture(log_chances: Floats, scores: Floats) -> Floats:
    """The shares of the weightings under which the sets that scored are likeliest."""
    chances = np.nan_to_num(np.exp(log_chances - np.nanmax(log_chances, axis=0)), posinf=0)
    mixture = np.array(FIRST_MIXTURE)
    for _ in range(EM_STEPS):
        mixture = np.nan_to_num(mixture[:, None] * chances / (mixture @ chances)) @ scores
    return np.asarray(LEAST_SHARE + (1 - LEAST_SHARE * len(mixture)) * mixture / mixture.sum())
