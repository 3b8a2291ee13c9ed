"""What else a branch may force than its members' own failures; the kernels of the same names say how."""

import math

import numpy as np

from relmc._engine.plan import Recipe
from relmc._processes.enablers import LEAST_CHANCE
from relmc._processes.rules import Shocks
from relmc._processes.scales import HUGE
from relmc._statistics import binomial_masses
from relmc._types import Floats, Ints
from relmc.methods._forcing.odds import Odds, shortage
from relmc_c.histories.backlogs import Backlogs
from relmc_c.histories.strikes import Strikes
from relmc_c.processes.process import happening_event

EAGER_RANGE = (0.1, 0.9)  # of the chance that a member is made not to start
IDLE = 0.05  # the same for a spare outside the cut set, which may yet pass the call on to one inside
OFTEN_SHORT = 0.1  # a stock that is empty so much of the time needs no forcing ...
NO_MATTER = 1e-10  # ... and nor does one whose shortages add so little
DEPTH = 4  # members that are taken to wait together, for the worth of a shortage
MOST_TILT = 0.98
SHORT_RANGE = (0.1, 0.7)  # of the share of the branches that aim at a shortage
AROUND_EMPTY = {-2: 0.08, -1: 0.2, 0: 0.5, 1: 0.16, 2: 0.06}  # orders beside the count, and their shares of those
ANY_NUMBER = 0.03  # of the branches go to all numbers of orders, the fewer the further from the count


def strikes_of(odds: Odds) -> Recipe:
    process = odds.process
    own = np.clip(odds.own_rates * np.minimum(odds.stays, HUGE), LEAST_CHANCE, 1)
    first = process.first_happening(Shocks)
    events: list[int] = []
    sizes: list[float] = []
    lifts: list[dict[int, float]] = [{} for _ in range(process.size)]
    for number, (members, rate) in enumerate(process.shocks):
        for member in members.tolist():
            lifts[member][len(events)] = 1 / own[member]
        events.append(happening_event(first + number))
        sizes.append(max(rate * min(float(odds.stays[members].max()), HUGE), LEAST_CHANCE))
    eager, idle = np.zeros((2, process.size))
    for members, running, chances in process.starting_groups:
        shocks = {source for member in members.tolist() for source in lifts[member] if events[source] < 0}
        callers = range(len(events), len(events) + len(members))
        events += members.tolist()
        sizes += own[members].tolist()
        for place, member in list(enumerate(members.tolist()))[running:]:
            for source in [*shocks, *callers[:place]] if chances[place] else ():
                lifts[member].setdefault(source, chances[place] / own[member])
        eager[members] = np.clip(chances / (chances + own[members]), *EAGER_RANGE)
        idle[members] = IDLE
    return Recipe(
        Strikes,
        starts=np.cumsum([0, *map(len, lifts)], dtype=np.intc),
        sources=np.array([source for each in lifts for source in each], np.intc),
        lifts=np.array([lift for each in lifts for lift in each.values()], float),
        events=np.array(events, np.intc),
        sizes=np.array(sizes, float),
        eager=eager,
        idle=idle,
    )


def backlogs_of(odds: Odds, horizon: float) -> Recipe:
    process = odds.process
    owners = np.full(process.size, -1, np.intc)
    groups: list[Ints] = []
    member_sums, count_sums, tilts = [], [], []
    usual_stays = np.clip(process.mean_times(1, process.rates[-1, 1]), 1 / HUGE, min(horizon, HUGE))
    for members, count, lead in process.stocks:
        rates, wait = odds.own_rates[members], min(lead.mean, horizon, HUGE)
        short = shortage(float(rates.sum()) * wait, count)
        longer = min(1 + wait / float(usual_stays[members].min()), HUGE ** (1 / DEPTH))
        worth = short * longer ** min(len(members), DEPTH)
        if short > OFTEN_SHORT or worth < NO_MATTER:
            continue
        lingering = float(rates @ (wait + np.where(process.plans.tested, usual_stays, 0)[members]))
        tilt = min(1 - lingering / count, MOST_TILT)
        if tilt <= 0:
            continue
        owners[members] = len(groups)
        groups.append(members)
        member_sums.append(_cumulative(rates / rates.sum() + 1 / len(members)))
        count_sums.append(_cumulative(_counts(count, len(members), lingering, tilt, worth)))
        tilts.append(tilt)
    return Recipe(
        Backlogs,
        owners=owners,
        starts=np.cumsum([0, *map(len, groups)], dtype=np.intc),
        members=np.concatenate([np.empty(0, np.intc), *groups]),
        member_sums=np.concatenate([[], *member_sums]),
        count_starts=np.cumsum([0, *map(len, count_sums)], dtype=np.intc),
        count_sums=np.concatenate([[], *count_sums]),
        tilts=np.array(tilts, float),
    )


def _counts(count: int, members: int, lingering: float, tilt: float, worth: float) -> Floats:
    """The chances of forcing none, one and more orders: as they usually linger, or as they do in a shortage."""
    numbers = np.arange(count + members + 1)
    usual = np.exp(numbers * math.log(lingering) - lingering - np.cumsum(np.log(np.maximum(numbers, 1))))
    short = np.zeros(len(numbers))
    for step, share in AROUND_EMPTY.items():
        orders = min(max(count + step, 0), len(numbers) - 1)
        short[: orders + 1] += share * binomial_masses(orders, tilt, 1 - tilt)
    anywhere = 1 / (1 + np.maximum(numbers - count, 0)) ** 2
    aimed = float(np.clip(worth / (1 + worth), *SHORT_RANGE))
    return np.asarray((1 - aimed) * usual / usual.sum() + aimed * short + ANY_NUMBER * anywhere / anywhere.sum())


def _cumulative(weights: Floats) -> Floats:
    sums = np.cumsum(weights)
    return np.asarray(sums / sums[-1])
