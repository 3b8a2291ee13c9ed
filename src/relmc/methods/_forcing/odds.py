"""Rough guesses of how often and how long each component is down, and the cut sets that they make likely."""

import math

import numpy as np

from relmc._dataclass import dataclass
from relmc._diagrams.family import CutFamily
from relmc._engine.options import DEFAULT_REL_ERROR
from relmc._engine.plan import Source
from relmc._engine.reading import Reading
from relmc._engine.run import Run
from relmc._laws.derived import remaining
from relmc._logic.base import Logic
from relmc._processes.enablers import LEAST_CHANCE, MOST_CHANCE, typical_load
from relmc._processes.process import Process
from relmc._processes.scales import HUGE
from relmc._types import Floats
from relmc._work import CUT_SEARCH_WORK, DIAGRAM_GATE_WORK
from relmc.methods._static.problem import Static
from relmc.methods._static.search import CutSearch
from relmc.methods._static.splitting import splitting_source

SHORTEST_STAY = 1e-150  # stands for a repair that takes no time, so that it has a rate
QUEUEING = 2  # how much likelier the rules may make each further failure, for the search
MISJUDGED = 2  # how much more of the answer than their rough share the cut sets not found may carry
SMALL_REST = 0.6  # of the error allowed, that those may take
SEARCHES = (1, 4, 16)  # times the first search's work
GATES_BY_COMPONENT = 4  # that a search may spend on each, so that a long series of plain parts is never too much


@dataclass(frozen=True)
class Odds:
    """Each component's mean rate of failing up to a horizon, and its mean time down.

    `own_rates` leave out what it is struck by. `lifts` are the chances that make a product over those which are struck
    together about right.
    """

    process: Process
    rates: Floats
    stays: Floats
    own_rates: Floats
    lifts: Floats

    @staticmethod
    def of(process: Process, horizon: float) -> "Odds":
        loads = np.ones(process.size)
        for members, factors in process.load_groups:
            loads[members] = typical_load(factors)
        if horizon < math.inf:
            mean_rates = np.tensordot(np.diff(np.minimum(process.epochs, horizon)) / horizon, process.rates, 1)
        else:
            mean_rates = process.rates[-1]
        rates = mean_rates[0] * loads
        plans = process.plans
        known: dict[tuple[object, ...], float] = {}
        for i in np.flatnonzero(process.general[0]).tolist():
            life, span = process.amounts[2 * i], min(horizon, plans.replacing_intervals[i])
            is_old = plans.present_ages[i] and horizon < math.inf
            if (key := (id(life), loads[i], span, plans.present_ages[i])) not in known:
                known[key] = float(life.cdf(span * loads[i])) / min(span, life.mean / loads[i])
                if is_old:
                    known[key] += float(remaining(life, plans.present_ages[i]).cdf(span * loads[i])) / horizon
            rates[i] = known[key]
        stays = process.mean_times(1, mean_rates[1])
        for members, count, lead in process.stocks:
            short = shortage(float((rates + process.strike_rates)[members].sum()) * min(lead.mean, horizon), count)
            stays[members] += min(lead.mean, HUGE) * math.sqrt(short)
        stays = np.clip(stays, SHORTEST_STAY, horizon)
        lifts = np.zeros(process.size)
        for members, rate in process.shocks:
            lifts[members] = np.maximum(lifts[members], (rate * np.minimum(stays[members], HUGE)) ** (1 / len(members)))
        for members, running, start_failures in process.starting_groups:
            lifts[members[running:]] += start_failures[running:]
        return Odds(process, rates + process.strike_rates, stays, rates, lifts)

    def failed_chances(self, stays: Floats | float | None = None) -> Floats:
        """Of being down after a failure."""
        chances = np.where(self.rates > 0, self.rates * (self.stays if stays is None else stays), 0)
        possible = self.process.rates[:, 0].any(axis=0) | (self.rates > 0)
        return np.where(possible, np.clip(chances, LEAST_CHANCE, MOST_CHANCE), 0)

    def chances(self, stays: Floats | float | None = None) -> Floats:
        """Of being down, for these stays and with nothing lifted, or else for the components' own."""
        plans = self.process.plans
        chances = self.failed_chances(stays) + plans.outage_shares + (self.lifts if stays is None else 0)
        chances = np.minimum(chances, MOST_CHANCE) + plans.demand_chances
        chances[self.process.dead] = 1
        return np.asarray(chances)

    @property
    def stay_range(self) -> tuple[float, float]:
        stays = self.stays[self.rates > 0]
        return (float(stays.min()), float(stays.max())) if len(stays) else (1.0, 1.0)


def shortage(on_order: float, count: int) -> float:
    """Roughly the chance that a shelf of so many parts is empty, if this many are on order in the mean."""
    if on_order >= count:
        return 1.0
    if not on_order:
        return 0.0
    exactly = math.exp(count * math.log(on_order) - on_order - math.lgamma(count + 1))
    return min(exactly / (1 - on_order / (count + 1)), 1)


@dataclass(frozen=True)
class Cuts:
    """A family of cut sets. If it lacks some, `rest` samples their rough probability, beside the family's `mass`."""

    family: CutFamily
    rest: Source | None = None
    mass: float = 1.0

    def missing(self, sampled: Reading) -> float:
        """What the other cut sets could add to an answer, as a multiple of it."""
        return MISJUDGED * float(sampled.high[0]) / self.mass


def likely_cuts(logic: Logic, odds: Odds, run: Run) -> Cuts | None:
    chances = odds.chances() * (QUEUEING if any(rule.ties() != [] for rule in odds.process.rules) else 1)
    chances = np.clip(chances, LEAST_CHANCE, MOST_CHANCE)
    search = CutSearch(Static(logic, chances, 1 - chances), run)
    negligible = SMALL_REST * (run.settings.rel_error or DEFAULT_REL_ERROR) / MISJUDGED
    share = math.inf
    for effort in SEARCHES:
        search.deepen(effort * (CUT_SEARCH_WORK + GATES_BY_COMPONENT * DIAGRAM_GATE_WORK * logic.size), negligible)
        if search.family and search.family.complete:
            return Cuts(search.family)
        if search.family and search.levels and search.mass:
            last_share, share = share, search.rest / min(search.mass, search.levels.probability)
            if share <= negligible or share > last_share / 2:
                break
    if search.family is None or search.levels is None or not search.mass:
        return None
    mass = min(search.mass, search.levels.probability)
    blind_spot = search.blind_spot(negligible * mass)
    return Cuts(search.family, splitting_source(search.problem, search.levels, search.family, mass, blind_spot), mass)
