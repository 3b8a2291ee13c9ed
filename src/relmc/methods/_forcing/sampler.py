"""Sets the kernel up for a plant, and tunes it to each stretch of time by short pilots."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from relmc._dataclass import dataclass
from relmc._engine.plan import Recipe, Source
from relmc._engine.run import Run
from relmc._processes.enablers import STEEP
from relmc._processes.hazards import TABLE_ERROR, HazardTables
from relmc._types import Bools, Floats
from relmc.methods._forcing.blurring import blurred
from relmc.methods._forcing.causes import backlogs_of, has_wild_backlog, strikes_of
from relmc.methods._forcing.helping import Helping
from relmc.methods._forcing.odds import Cuts, Odds, likely_cuts
from relmc.methods._forcing.peaks import by_ages, peaks, unevenness
from relmc.methods._forcing.stretches import MAX_OUTAGES, Stretch
from relmc.methods._forcing.tuning import LEARNT, Tuning, cell_chances
from relmc.methods._repair.long_repairs import unseen_share
from relmc.methods._repair.problem import Dynamic
from relmc_c.histories.branches import Branch
from relmc_c.histories.forcing import Forcing
from relmc_c.histories.helpers import Helpers
from relmc_c.histories.targets import Targets, marginals
from relmc_c.histories.windows import Window
from relmc_c.processes.process import Measure

FIRST_ROOTS = 32  # of the histories that show what a history and a branch cost
FIRST_HISTORIES = 8
LONGEST_HISTORY = 5e8  # a pilot that has not ended one by then gives up
PILOT_ROOTS = 5000  # of a round of tuning ...
HELPED_ROOTS = 10_000  # ... or where helpers must be learnt too,
PILOT_ROUND_WORK = 1.5e7  # unless they take more than this
ROUNDS, HELPED_ROUNDS = 2, 3  # on the first stretch; the others start from what it learnt, and get one
BRANCH_SHARE = 3  # the work of the branches beside that of their plain history
MAX_ROOTS = 1 << 15  # of one history
MIN_DRAWS = 128  # with fewer, the heaviest is over a tenth of the variance by chance alone
FOREIGN_BLOCK_WORK = 5e6  # of a block that must first have Python fill its buffers of times
MAX_WINDOW_EVENTS = 1e5  # a repair is favoured for its length up to where it would span so many
STEEP_START = 0.75  # a life whose log H starts with a smaller slope has a hazard too peaked at age 0 for even moments
HARMLESS = 0.03  # of the error allowed: weights are skewed by nature, and a draw that moves the mean less is no sign
HEAVIER = 3  # than the branch that a random failure is owed to, that an unseen repeat may be
PLANNED_RANGE = (0.1, 0.9)  # of the branches that leave a member to its planned outages, if it has any
BY_AGES = 0.7  # of the cut sets are drawn by their members' present hazards, where those matter
WILD = "the shelf is emptied by orders that take far longer than most, and those are steered to only in part"
TINY = 1e-300
UNSEEN_SAMPLES = 4  # the count that a sample could have missed, at 95%


@dataclass(frozen=True)
class _Unseen:
    """The share of the answer in ages too young or too seldom met together, and in repairs too long."""

    seldom: float  # about one branch in so many more than one finds its cut set at the ages that matter
    early_slope: float | None
    long_repairs: Callable[[int], float] | None

    def __call__(self, samples: int) -> float:
        young = min(UNSEEN_SAMPLES / samples, 1) ** self.early_slope if self.early_slope else 0.0
        return (
            young + UNSEEN_SAMPLES * self.seldom / samples + (self.long_repairs(samples) if self.long_repairs else 0.0)
        )


class Sampler:
    """`error` is that of the tables of hazards, beside the answer."""

    def __init__(self, problem: Dynamic, tables: HazardTables, cuts: Cuts, run: Run) -> None:
        self.problem = problem
        self.tables = tables
        self.cuts = cuts
        self.family = cuts.family
        self.run = run
        self.forcible = forcible_in(problem, tables)
        self.early_slope = tables.least_early_slope()
        self.error = TABLE_ERROR * self.family.least(np.ones(self.family.size)) if tables.table.bulges.any() else 0.0
        self.doubt: str | None = None
        self._tuning: Tuning | None = None

    @staticmethod
    def of(problem: Dynamic, horizon: float, run: Run) -> "Sampler | str":
        """Or why there is none."""
        tables = problem.process.hazards
        if tables is None:
            return "a distribution is too ragged for its hazard to be tabled"
        odds = Odds.of(problem.process, horizon)
        found = likely_cuts(problem.logic, odds, run)
        if found is None or not found.family.total(odds.chances()):
            return "no cut set was found that can fail"
        fixed = problem.process.general[0] & ~forcible_in(problem, tables)
        if found.family.total(np.where(fixed | (odds.chances() == 1), 1.0, 0)):
            return "a cut set has only fixed lives, which cannot be forced"
        return Sampler(problem, tables, found, run)

    def as_sampled(self, stretch: Stretch) -> tuple[Stretch, float]:
        """The stretch in the form that is best sampled, and the relative bias of that form."""
        if stretch.measure != Measure.DOWN:
            return stretch, 0.0
        odds = Odds.of(self.problem.process, stretch.horizon)
        usual_order = float(marginals(self.family.kernel(), odds.chances()).sum())
        return blurred(stretch, odds, math.ceil(usual_order), self.run.settings.rel_error)

    def source(self, stretch: Stretch) -> Source | None:
        """None if one history takes too long."""
        odds = Odds.of(self.problem.process, stretch.horizon)
        helping = Helping.of(odds, self.tables, self.forcible)
        cells, first_chances = stretch.cells(odds)
        make = self._maker(stretch, odds, helping, cells)
        helped = helping.everyone().any()
        if has_wild_backlog(odds, stretch.horizon, self.family, bool(helped)):
            self.doubt = WILD
        tuning, rounds = self._tuning, 1
        if tuning is None or not np.array_equal(tuning.helper_chances > 0, helping.everyone()):
            tuning, rounds = Tuning.first(helping.everyone()), HELPED_ROUNDS if helped else ROUNDS
        chances = first_chances
        roots, histories = FIRST_ROOTS, FIRST_HISTORIES
        for number in range(rounds + 1):
            budget = self.run.budget(LONGEST_HISTORY)
            kernel = make(tuning, chances, roots)()
            begun, branching, log = kernel.explore(self.run.key, self.run.stream(), histories, PILOT_ROUND_WORK, budget)
            self.run.check()
            if budget.left <= 0:
                return None
            if number and log and np.isfinite([score for score, _, _ in log]).all():
                tuning = tuning.after(log, self.family, odds, self.forcible)
                chances = cell_chances(first_chances, log, cells)
            scores = roots * np.array([score for score, _, _ in log])
            history_work, root_work = (budget.work - branching) / begun, max(branching / begun / roots, 1)
            roots = int(min(max(BRANCH_SHARE * history_work / root_work, FIRST_HISTORIES), MAX_ROOTS))
            histories = max(math.ceil((HELPED_ROOTS if helped else PILOT_ROOTS) / roots), FIRST_HISTORIES)
        self._tuning = tuning
        cost = history_work + roots * root_work
        source = Source(
            make(tuning, chances, roots),
            cost,
            floor=None,
            ceiling=None,
            width=len(stretch.times) + (1 if stretch.measure == Measure.FIRST else 0) + 2 * stretch.culprits,
            samples_per_draw=roots,
            granule=math.ceil(FOREIGN_BLOCK_WORK / cost) if self.problem.laws[1] else 1,
            min_draws=MIN_DRAWS,
            weighted=True,
            alike=len(stretch.times) > 1 and (stretch.measure == Measure.DOWN or stretch.blur > 0),
            harmless=HARMLESS * self.run.settings.rel_error,
            watched=slice(len(stretch.times)),
            unseen_share=self._unseen(odds, helping, stretch),
        )
        if not (stretch.repeats_only and scores.any()):
            return source
        # Few branches score, and one that has not been seen weighs what the failures do.
        heavy = float(scores.max() * np.average(scores / scores.max(), weights=scores / scores.max()))
        return replace(source, floor=0.0, ceiling=HEAVIER * heavy, weighted=False)

    def _maker(
        self, stretch: Stretch, odds: Odds, helping: Helping, cells: Floats
    ) -> Callable[[Tuning, Floats, int], Recipe]:
        process = self.problem.process
        longest = min(stretch.horizon, MAX_WINDOW_EVENTS / odds.rates.sum())
        hazards = Recipe(self.tables.kernel, self.tables.tops(), self.tables.tilts(longest))
        planned = self._planned(odds)
        stays = np.minimum(odds.stays, odds.stay_range[1])
        repair_shares = np.fmin(process.own_times(1, process.rates[-1, 1]) / stays, 1)
        strikes, backlogs = strikes_of(odds), backlogs_of(odds, stretch.horizon)
        aged = stretch.steady & (self.tables.rows[:, 0] >= 0) & ~process.plans.maintained
        has_unforced = bool(self.family.total(np.sign(planned * odds.chances())))
        refresh, usual_hazards = by_ages(odds, self.tables, self.family, stretch.horizon)

        def make(tuning: Tuning, chances: Floats, roots: int) -> Recipe:
            factors, mixture = tuning.weightings(odds, self.forcible), tuning.mixture
            if refresh < math.inf:
                factors = np.vstack([factors, factors[-1]])
                mixture = np.append((1 - BY_AGES) * mixture, BY_AGES)
            usable = [0 < self.family.total(row) < math.inf for row in factors]
            helpers = Recipe(
                Helpers,
                mate_starts=helping.mate_starts,
                mate_ends=helping.mate_ends,
                mates=helping.mates,
                hog_ranks=helping.hog_ranks,
                crews=helping.crews,
                chances=tuning.helper_chances,
                frequencies=tuning.frequencies,
            )
            window = Recipe(
                Window,
                self.problem.kernel(by_clocks=False),
                hazards,
                helpers,
                backlogs,
                laws=self.tables.rows,
                stays=stays,
                measure=stretch.measure,
                crews=process.crews,
                steep=self.early_slope < STEEP_START,
            )
            targets = Recipe(
                Targets,
                Recipe(self.family.kernel),
                factors[usable],
                _cumulative(mixture[usable]),
                forcible=self.forcible.view(np.uint8),
                demands=process.demands,
                demand_chances=process.plans.demand_chances[process.demands],
            )
            return Recipe(
                Forcing,
                Recipe(Branch, window, targets, strikes, planned=planned, repair_shares=repair_shares),
                start=stretch.start,
                blur=stretch.blur,
                times=stretch.times,
                cells=cells,
                cumulative=_cumulative(chances),
                open_ended=stretch.steady,
                aged=aged.view(np.uint8),
                repeats_only=stretch.repeats_only,
                has_unforced=has_unforced,
                culprits=stretch.culprits,
                roots=roots,
                refresh=refresh if usable[-1] else math.inf,
                usual_hazards=usual_hazards,
            )

        return make

    def _planned(self, odds: Odds) -> Floats:
        """The chance that a branch leaves each member to go down by itself."""
        outages = self.problem.process.plans.outage_shares
        shares = np.clip(outages / np.maximum(outages + odds.failed_chances(), TINY), *PLANNED_RANGE)
        return np.where(self.forcible, np.where(outages > 0, shares, 0), 1)

    def _unseen(self, odds: Odds, helping: Helping, stretch: Stretch) -> _Unseen:
        renewed = self.early_slope < STEEP_START and self.problem.whole.traits.repaired
        long_repairs = None
        if helping.unforced_tails:
            long_repairs = unseen_share(self.problem, odds.chances(), odds.rates, self.family.total, self.run)
        # A pilot that missed those ages leaves their cut sets only the share of the branches that is not learnt.
        seldom = (self._over_cuts(unevenness(self.problem.process, self.tables, stretch.horizon), odds) - 1) / (
            1 - LEARNT
        )
        seldom += self._over_cuts(self._unmet(odds, float(stretch.times[-1])), odds) - 1
        if self.problem.process.spare_groups or self.problem.process.load_groups:
            seldom += STEEP  # a failure that speeds a member up by less than this is left to chance
        return _Unseen(seldom, self.early_slope if renewed else None, long_repairs)

    def _unmet(self, odds: Odds, horizon: float) -> Floats:
        """How much more a cut set is worth for each branch that meets a member's planned outage by chance alone."""
        plans = self.problem.process.plans
        shortest = np.minimum(plans.test_intervals, plans.overhaul_intervals)
        is_by_chance = np.isfinite(plans.age_limits) | (shortest * MAX_OUTAGES < horizon)
        shares = np.where(is_by_chance, plans.outage_shares, 0)
        meetings = np.where(shares > 0, shares + plans.outage_rates * odds.stay_range[0], 1)
        return np.asarray(1 + shares / np.maximum(odds.chances(), TINY) * (1 / np.minimum(meetings, 1) - 1))

    def start_up(self) -> float:
        """How much more often than in the long run cut sets may go down, while lives that began new are in step."""
        process = self.problem.process
        return self._over_cuts(peaks(process, self.tables), Odds.of(process, math.inf))

    def _over_cuts(self, factors: Floats, odds: Odds) -> float:
        """The mean of their product over a cut set, drawn by its rough chance."""
        if (factors == 1).all():
            return 1.0
        chances = odds.chances()
        return min(self.family.total(chances * factors) / max(self.family.total(chances), TINY), 1 / TINY)


def forcible_in(problem: Dynamic, tables: HazardTables) -> Bools:
    """The components whose lives have a hazard, or that can only be struck."""
    process = problem.process
    can_fail = process.rates[:, 0].any(axis=0) | (process.strike_rates > 0)
    return np.asarray(np.where(process.general[0], tables.rows[:, 0] >= 0, can_fail))


def _cumulative(chances: Floats) -> Floats:
    return np.asarray(np.append(0, np.cumsum(chances)) / chances.sum())
