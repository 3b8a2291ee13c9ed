"""What else a branch may force than its members' own failures; the kernels of the same names say how."""

import math

import numpy as np

from relmc._dataclass import dataclass
from relmc._diagrams.family import CutFamily
from relmc._engine.plan import Recipe
from relmc._laws.lives import Life
from relmc._laws.standard import Fixed, as_rates
from relmc._processes.enablers import LEAST_CHANCE
from relmc._processes.hazards import HazardTables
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
PLANNED_LEADS = 2  # that a mission must hold, for most planned backlogs to fit in it
DEEP = 4  # parts, from which on a backlog's weights spread widely ...
WIDE_SPREAD = 5  # ... if one lead time in a thousand is this many times the median
MATTERS = 1e-3  # of the answer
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


@dataclass(frozen=True)
class Shelf:
    """What a branch does about one stock. With a `tilt` of 0 it forces no backlog."""

    members: Ints
    count: int
    lead: Life | None  # if it has memory, and starts when a failure does
    short: float  # the chance that the shelf is empty
    worth: float  # of that, beside the failures that find a part
    lingering: float  # failures, in the mean
    tilt: float

    @staticmethod
    def all_of(odds: Odds, horizon: float) -> list["Shelf"]:
        process = odds.process
        usual_stays = np.clip(process.mean_times(1, process.rates[-1, 1]), 1 / HUGE, min(horizon, HUGE))
        jobs = np.clip(process.own_times(1, process.rates[-1, 1]), 1 / HUGE, usual_stays)
        found = []
        for members, count, lead in process.stocks:
            rates, wait = odds.own_rates[members], min(lead.mean, horizon, HUGE)
            lingering = float(rates @ (wait + np.where(process.plans.tested, usual_stays, 0)[members]))
            short = shortage(lingering, count)
            longer = min(1 + wait / float(jobs[members].min()), HUGE ** (1 / DEPTH))
            worth = short * longer ** min(len(members), DEPTH)
            is_forced = short <= OFTEN_SHORT and worth >= NO_MATTER and lingering < count
            tilt = min(1 - lingering / count, MOST_TILT) if is_forced else 0.0
            is_drawn = not (as_rates(lead) or process.plans.tested[members].any())
            found.append(Shelf(members, count, lead if is_drawn else None, short, worth, lingering, tilt))
        return found

    @property
    def counts(self) -> Floats:
        if not self.tilt:
            return np.ones(1)
        return _cumulative(_counts(self.count, len(self.members), self.lingering, self.tilt, self.worth))


def backlogs_of(odds: Odds, horizon: float) -> Recipe:
    shelves = Shelf.all_of(odds, horizon)
    owners = np.full(odds.process.size, -1, np.intc)
    for number, shelf in enumerate(shelves):
        owners[shelf.members] = number
    leads = [law for shelf in shelves for law in (shelf.lead, None)]
    tables = HazardTables.of(leads) or HazardTables.of([None] * len(leads))
    assert tables is not None
    laws = tables.rows[:, 0].copy()
    means = np.array([shelf.lead.mean if shelf.lead else 0.0 for shelf in shelves])
    can_plan = (laws >= 0) | np.array([isinstance(shelf.lead, Fixed) for shelf in shelves], bool)
    rates = [odds.own_rates[shelf.members] for shelf in shelves]
    counts = [shelf.counts for shelf in shelves]
    return Recipe(
        Backlogs,
        Recipe(tables.kernel, tables.tops(), tables.tilts(horizon)),
        owners=owners,
        starts=np.cumsum([0, *(len(shelf.members) for shelf in shelves)], dtype=np.intc),
        members=np.concatenate([np.empty(0, np.intc), *(shelf.members for shelf in shelves)]),
        member_sums=np.concatenate([[], *(_cumulative(own / (own.sum() or 1) + 1 / len(own)) for own in rates)]),
        count_starts=np.cumsum([0, *map(len, counts)], dtype=np.intc),
        count_sums=np.concatenate([[], *counts]),
        tilts=np.array([shelf.tilt for shelf in shelves], float),
        laws=laws,
        urgencies=np.array([shelf.short for shelf in shelves], float),
        means=np.where(can_plan & (horizon > PLANNED_LEADS * means), means, 0),
    )


def has_wild_backlog(odds: Odds, horizon: float, family: CutFamily, is_helped: bool) -> bool:
    """Whether a deep backlog of widely spread lead times matters, and must be forced one window at a time."""
    process, chances = odds.process, odds.chances()
    for shelf, (*_, lead) in zip(Shelf.all_of(odds, horizon), process.stocks, strict=True):
        is_spread = lead.ppf(1 - 1e-3) > WIDE_SPREAD * lead.ppf(0.5) and not as_rates(lead)
        if not (shelf.tilt and shelf.count >= DEEP and shelf.worth > MATTERS and is_spread and horizon > lead.mean):
            continue
        is_member = np.isin(np.arange(process.size), shelf.members)
        inside, outside = (family.total(chances * part) for part in (is_member, ~is_member))
        is_mixed = family.total(chances) - inside - outside > MATTERS * (inside + outside)
        if is_mixed or is_helped or shelf.lead is None or process.strike_rates[shelf.members].any():
            return True
    return False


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
