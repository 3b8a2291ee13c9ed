"""How long a plant remembers: the time scales behind warm-ups, shortcuts and what an unseen cycle could be worth."""

import numpy as np

from relmc._lives import Life
from relmc._types import Floats
from relmc.methods._repair.tables import Tables

WARM_UP = 30  # time scales, after which the start is forgotten
TAIL = 1e-4  # the share of a law's mean that may lie beyond the warm-up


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
    for group in range(len(tables.running), len(tables.group_start) - 1):
        span = slice(*tables.group_start[group : group + 2])
        members, factors = tables.group_members[span], tables.factors[span]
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


def mixing_time(tables: Tables, *, may_jam: bool) -> float:
    """The time scale on which the plant forgets that it started new; with `may_jam`, also from its worst state."""
    repairs, lives = _reaches(tables, 1), _reaches(tables, 0)
    means = tables.mean_times(1, tables.rates[-1, 1])
    scales = [*repairs, means[np.isfinite(means)].sum() / tables.crews, _congestion(tables) * may_jam]
    cycles = {(id(a), id(b)): (i, a, b) for i, (a, b) in enumerate(zip(*[iter(tables.amounts)] * 2, strict=True))}
    for i, life, repair in (cycle for cycle in cycles.values() if tables.general[0, cycle[0]]):
        # Components whose cycles vary little stay in step for many of them.
        spread = np.hypot(np.ptp(life.ppf([0.16, 0.84])), np.ptp(repair.ppf([0.16, 0.84])) * means[i] / repair.mean) / 2
        period = life.mean + means[i]
        scales += [lives[i], period * (min((period / spread) ** 2 / 60, 1000) if spread else 1)]
    return max((float(scale) for scale in scales if np.isfinite(scale)), default=1.0)
