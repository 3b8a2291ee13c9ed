"""How long a plant remembers: the time scales behind warm-ups, shortcuts and what an unseen cycle could be worth."""

import math

import numpy as np

from relmc._laws.lives import Life
from relmc._laws.standard import Exponential
from relmc._types import Floats
from relmc.methods._repair.problem import Dynamic
from relmc.methods._repair.tables import Tables

WARM_UP = 30  # time scales, after which the start is forgotten
TAIL = 1e-4  # the share of a law's mean that may lie beyond the warm-up
EVENT_WORK = 80
SCATTER = 60  # a cycle of relative spread s keeps its phase for about 1 / (SCATTER * s**2) cycles
MAX_CYCLES = 1000  # a component that keeps it for longer is taken to stay in step for ever


def history_cost(tables: Tables, horizon: float) -> float:
    lives, repairs = (tables.mean_times(phase, tables.rates[:, phase].max(axis=0)) for phase in (0, 1))
    with np.errstate(divide="ignore", invalid="ignore"):
        span = horizon if horizon < math.inf else np.median(lives)
        events = np.fmin(span / lives, 1 + span / (lives + repairs) * 2)
    return 50 + 12 * len(lives) + EVENT_WORK * min(float(np.nansum(events)), 1e9)


def failure_pace(problem: Dynamic) -> float:
    """The most often that the system can keep failing: whenever a component comes and goes."""
    tables = problem.tables
    lives, repairs = (tables.mean_times(phase, tables.rates[:, phase].max(axis=0)) for phase in (0, 1))
    with np.errstate(divide="ignore"):
        cycles = float(np.sum(1 / (lives / tables.load_range()[1] + repairs)))
    return cycles if problem.logic.monotone else 2 * cycles


def failures_in(problem: Dynamic, spell: float) -> float:
    """How often the system could fail in a spell of trouble."""
    return (1 if problem.logic.monotone else problem.logic.size) + spell * failure_pace(problem)


def _reach(law: Life) -> float:
    """The mean, or more for a law so skewed that much of its mean comes from very long times."""
    beyond = 10.0 ** -np.arange(1, 16)
    times = law.ppf(1 - beyond)
    return max(law.mean, float(times[np.count_nonzero((times * beyond)[:-1] > TAIL * law.mean)]) / WARM_UP)


def _reaches(tables: Tables, phase: int) -> Floats:
    laws = {id(law): law for law in tables.amounts[phase::2]}
    reach = {key: _reach(law) for key, law in laws.items()}
    with np.errstate(divide="ignore"):
        return np.asarray([reach[id(law)] for law in tables.amounts[phase::2]] / tables.rates[-1, phase], float)


def _congestion(tables: Tables) -> float:
    """The longest mean time to get from m components down to m - 1, in a chain on the number down alone.

    It is far longer than any repair where crews are overloaded, or where shared load makes failures feed on each other.
    """
    failing, repairs = 1 / tables.mean_times(0, tables.rates[-1, 0]), tables.mean_times(1, tables.rates[-1, 1])
    failing = np.where(np.isfinite(repairs), np.minimum(failing, 1e150), 0)
    size, heaviest = len(failing), failing.copy()
    arrivals = failing[tables.load_group < 0].sum() * (1 - np.arange(size) / size)
    for members, factors in tables.load_groups():
        worst = np.maximum.accumulate(factors * (1 - np.arange(len(members)) / len(members)))
        arrivals += failing[members].sum() * worst[np.minimum(np.arange(size), len(members) - 1)]
        heaviest[members] *= factors.max()
    if not failing.any():
        return 0.0
    service = max(float(np.average(np.where(failing > 0, repairs, 0), weights=rates)) for rates in (failing, heaviest))
    step = longest = 0.0
    for down in range(size, 0, -1):
        step = min(
            (1 + (float(arrivals[down]) * step if down < size else 0)) * service / min(down, tables.crews), 1e150
        )
        longest = max(longest, step)
    return longest


def recovery_time(tables: Tables) -> float:
    """The time scale on which the plant returns to all working, from whatever state."""
    repairs = _reaches(tables, 1)[tables.rates[-1, 0] > 0]
    return max(float(repairs[np.isfinite(repairs)].max(initial=0)), _congestion(tables))


def longest_trouble(tables: Tables) -> float:
    """How long one rare failure can leave the plant worse off: for good, if it may not be mended."""
    mended = (tables.rates[:, 1] > 0).all(axis=0) | ~tables.rates[:, 0].any(axis=0)
    if not (mended.all() and tables.constant_rates):
        return math.inf
    tails = [float(law.ppf(1 - 1e-9)) for law in {*tables.amounts[1::2]} if not isinstance(law, Exponential)]
    return max([recovery_time(tables), *tails])


def running_shares(tables: Tables) -> Floats:
    """How fast each component ages in the long run, at the least: a spare does so only while it is needed."""
    shares: Floats = tables.load_range()[0]
    lives, repairs = (tables.mean_times(phase, tables.rates[-1, phase]) for phase in (0, 1))
    for group, running, dormancy in tables.spare_groups():
        members = group[~np.isin(group, tables.dead)]
        for place in range(running, len(members)):
            # It runs while so many before it are down, which ends with the first of their repairs.
            before, needed = members[:place], place - running + 1
            likeliest = before[np.argsort(lives[before] / np.minimum(repairs[before], 1e300))[:needed]]
            overlap = repairs[likeliest].min() / np.arange(1, needed + 1)
            in_use = float(np.prod(overlap / (lives[likeliest] / shares[likeliest].max() + overlap)))
            shares[members[place]] *= max(dormancy, in_use)
    return shares


def _cycles_in_step(tables: Tables) -> dict[int, float]:
    """For each component with a life of its own law, the cycles over which it keeps its phase."""
    means, known, found = tables.mean_times(1, tables.rates[-1, 1]), dict[tuple[int, int, float], float](), {}
    for i in np.flatnonzero(tables.general[0] & np.isfinite(means)).tolist():
        life, repair = tables.amounts[2 * i : 2 * i + 2]
        if (key := (id(life), id(repair), means[i])) not in known:
            life_spread, repair_spread = (float(np.ptp(law.ppf([0.16, 0.84]))) / 2 for law in (life, repair))
            spread = math.hypot(life_spread, repair_spread * (1 if tables.general[1, i] else means[i]))
            known[key] = ((life.mean + means[i]) / spread) ** 2 / SCATTER if spread else math.inf
        found[i] = known[key]
    return found


def in_step(tables: Tables) -> list[int]:
    """The components whose cycles vary too little for any warm-up to scatter their phases."""
    return [i for i, cycles in _cycles_in_step(tables).items() if cycles > MAX_CYCLES]


def mixing_time(tables: Tables, *, may_jam: bool) -> float:
    """The time scale on which the plant forgets that it started new; with `may_jam`, also from its worst state."""
    repairs, lives, shares = _reaches(tables, 1), _reaches(tables, 0), running_shares(tables)
    means = tables.mean_times(1, tables.rates[-1, 1])
    scales = [*repairs, means[np.isfinite(means)].sum() / tables.crews, _congestion(tables) * may_jam]
    for i, cycles in _cycles_in_step(tables).items():
        if shares[i]:
            period = tables.amounts[2 * i].mean / shares[i] + means[i]
            scales += [lives[i] / shares[i], period * (cycles if cycles <= MAX_CYCLES else 1)]
    return max((float(scale) for scale in scales if np.isfinite(scale)), default=1.0)
