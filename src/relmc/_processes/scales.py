"""How long a plant remembers: the time scales behind warm-ups, shortcuts and what an unseen cycle could be worth."""

import math

import numpy as np

from relmc._laws.lives import Life
from relmc._laws.standard import Exponential
from relmc._processes.process import Process
from relmc._types import Bools, Floats
from relmc._work import EVENT_WORK, GATED_EVENT_WORK, HISTORY_COMPONENT_WORK, HISTORY_WORK

WARM_UP = 30  # time scales, after which the start is forgotten
TAIL = 1e-4  # the share of a law's mean that may lie beyond the warm-up
SCATTER = 60  # a cycle of relative spread s keeps its phase for about 1 / (SCATTER * s**2) cycles
MAX_CYCLES = 1000  # a component that keeps it for longer is taken to stay in step for ever
MAX_EVENTS = 1e9  # in a history; one that would have more is as good as endless
HUGE = 1e150  # stands for infinity where two such may be multiplied
LONGEST_REPAIR = 1 - 1e-9  # the quantile of a repair that is taken for its longest
BEYOND = 10.0 ** -np.arange(1, 16)  # decades of probability, as far as a quantile function can be asked
COUPLED = 1000  # repairs in a life; a longer life is so seldom touched by others that its steady age is its own
AGED = 1 / 3  # of its time scale, that a life still needs when it begins at its steady age
BLOCKED = 4  # failures that are taken to pile up behind long repairs
BLOCKING_TAIL = 1e-2  # of the decade of such repairs that matters most: what the last one that is waited for may add
SELDOM_DOWN = 1e-3  # the chance that any is down, of the components that a warm-up may pass over
CASCADE = 0.3  # failures for each repair, from which on load feeds on itself
CALM = CASCADE / 10  # the same without the added load; a group that is busier than this is so by itself
ROUNDS = 4  # of a schedule's period, in its time scale: a few tests leave nothing of the start
LAST = slice(-1, None)  # of the epochs
ONE_DEVIATION = (0.16, 0.84)  # the quantiles that lie so far from the mean of a normal law


def history_cost(process: Process, horizon: float) -> float:
    lives, repairs = (process.mean_times(phase, process.rates[:, phase].max(axis=0)) for phase in (0, 1))
    with np.errstate(divide="ignore", invalid="ignore"):
        span = horizon if horizon < math.inf else np.median(lives)
        events = np.fmin(span / lives, 1 + span / (lives + repairs) * 2)
        if process.plans.maintained.any():
            events += span * (2 * process.plans.outage_rates + 1 / process.plans.replacing_intervals)
    count = float(np.nansum(events)) + (float(span) * process.inspections.event_rate if process.inspections else 0)
    work = GATED_EVENT_WORK if process.gates else EVENT_WORK
    return HISTORY_WORK + HISTORY_COMPONENT_WORK * process.size + work * min(count, MAX_EVENTS)


def failure_pace(process: Process, *, coherent: bool) -> float:
    """The most often that the system can keep failing: whenever a component comes and goes."""
    lives, repairs = (process.mean_times(phase, process.rates[:, phase].max(axis=0)) for phase in (0, 1))
    with np.errstate(divide="ignore"):
        cycles = float(np.sum(1 / (lives / process.load_range()[1] + repairs) + process.plans.outage_rates))
    return cycles if coherent else 2 * cycles


def failures_in(process: Process, spell: float, *, coherent: bool) -> float:
    """How often the system could fail in a spell of trouble."""
    return (1 if coherent else process.size) + spell * failure_pace(process, coherent=coherent)


def _reach(law: Life) -> float:
    """The mean, or more for a law so skewed that much of its mean comes from very long times."""
    times = law.ppf(1 - BEYOND)
    return max(law.mean, float(times[np.count_nonzero((times * BEYOND)[:-1] > TAIL * law.mean)]) / WARM_UP)


def blocking_time(process: Process) -> float:
    """How long the repairs last that matter because others queue behind them; 0 if none can.

    Each failure that must come meanwhile counts such a repair by one more power of its length.
    """
    power = BLOCKED / process.crews
    laws = {law for law, general in zip(process.amounts[1::2], process.general[1], strict=True) if general}
    if power <= 1 or process.crews >= process.size:
        return 0.0
    longest = 0.0
    for law in laws:
        times = np.minimum(law.ppf(1 - BEYOND), HUGE)
        if times[-1] > 0:
            worths = (times / times[-1]) ** power * BEYOND
            longest = max(longest, float(times[worths >= BLOCKING_TAIL * worths.max()][-1]))
    return longest


def cascades(process: Process) -> bool:
    """Whether shared load can make failures come about as fast as repairs, in a group of three or more."""
    lives, repairs = (process.mean_times(phase, process.rates[:, phase].max(axis=0)) for phase in (0, 1))
    for members, factors in process.load_groups:
        down = np.arange(2, len(members))
        ratios = (repairs / lives)[members]
        if len(down) and np.isfinite(ratios).all():
            unloaded = ratios.mean() * (len(members) - down) / np.minimum(down, process.crews)
            if ((unloaded * factors[down] > CASCADE) & (unloaded * factors[0] < CALM)).any():
                return True
    return False


def _reaches(process: Process, phase: int) -> Floats:
    laws = {id(law): law for law in process.amounts[phase::2]}
    reach = {key: _reach(law) for key, law in laws.items()}
    with np.errstate(divide="ignore"):
        found = np.asarray([reach[id(law)] for law in process.amounts[phase::2]] / process.rates[-1, phase], float)
    if phase:
        stays = process.mean_times(1, process.rates[-1, 1])
        return np.where(process.plans.maintained & (np.isinf(found) | (found < stays)), stays, found)
    return found


def _congestion(process: Process, fewest: int = 0) -> float:
    """The longest mean time to get from m components down to m - 1, for m above `fewest`, by their number alone.

    It is far longer than any repair where crews are overloaded, or where shared load makes failures feed on each other.
    """
    failing, repairs = 1 / process.mean_times(0, process.rates[-1, 0]), process.own_times(1, process.rates[-1, 1])
    failing = np.where(np.isfinite(repairs), np.minimum(failing, HUGE), 0)
    size, heaviest = len(failing), failing.copy()
    unloaded = np.ones(size, bool)
    for members, _ in process.load_groups:
        unloaded[members] = False
    arrivals = failing[unloaded].sum() * (1 - np.arange(size) / size)
    for members, factors in process.load_groups:
        worst = np.maximum.accumulate(factors * (1 - np.arange(len(members)) / len(members)))
        arrivals += failing[members].sum() * worst[np.minimum(np.arange(size), len(members) - 1)]
        heaviest[members] *= factors.max()
    if not failing.any():
        return 0.0
    service = max(float(np.average(np.where(failing > 0, repairs, 0), weights=rates)) for rates in (failing, heaviest))
    step = longest = 0.0
    for down in range(size, fewest, -1):
        further = float(arrivals[down]) * step if down < size else 0
        step = min((1 + further) * service / min(down, process.crews), HUGE)
        longest = max(longest, step)
    return longest


def recovery_time(process: Process) -> float:
    """The time scale on which the plant returns to all working, from whatever state."""
    repairs = _reaches(process, 1)[process.may_go_down(LAST)]
    return max(float(repairs[np.isfinite(repairs)].max(initial=0)), _congestion(process))


def longest_trouble(process: Process) -> float:
    """How long one rare failure can leave the plant worse off: for good, if it may not be mended."""
    if lasting(process).any() or not process.constant_rates or len(process.demands):
        return math.inf
    tails = [float(law.ppf(LONGEST_REPAIR)) for law in {*process.amounts[1::2]} if not isinstance(law, Exponential)]
    plans = process.plans
    waits = [float(lead.ppf(LONGEST_REPAIR)) for *_, lead in process.stocks]
    waits += [each.interval for each in process.inspections.rounds] if process.inspections else []
    return max(
        [recovery_time(process), *tails, *waits, *plans.replacing_durations, *plans.test_intervals[plans.tested]]
    )


def running_shares(process: Process) -> Floats:
    """How fast each component ages in the long run, at the least: a spare does so only while it is needed."""
    shares: Floats = process.load_range()[0]
    lives, repairs = (process.mean_times(phase, process.rates[-1, phase]) for phase in (0, 1))
    for group, running, dormancy in process.spare_groups:
        members = group[~np.isin(group, process.dead)]
        for place in range(running, len(members)):
            # It runs while so many before it are down, which ends with the first of their repairs.
            before, needed = members[:place], place - running + 1
            likeliest = before[np.argsort(lives[before] / np.minimum(repairs[before], HUGE**2))[:needed]]
            overlap = repairs[likeliest].min() / np.arange(1, needed + 1)
            in_use = float(np.prod(overlap / (lives[likeliest] / shares[likeliest].max() + overlap)))
            shares[members[place]] *= max(dormancy, in_use)
    if process.gates:
        with np.errstate(divide="ignore", invalid="ignore"):
            shares *= process.gates.running_shares(np.nan_to_num(1 / (1 + lives / repairs)))
    return shares


def _cycles_in_step(process: Process) -> dict[int, float]:
    """For each component with a life of its own law, the cycles over which it keeps its phase."""
    means = process.mean_times(1, process.rates[-1, 1])
    known: dict[tuple[int, int, float], float] = {}
    found = {}
    renewed = np.isfinite(means) & np.isinf(process.plans.replacing_intervals)  # a replacement has its own scale
    for i in np.flatnonzero(process.general[0] & renewed).tolist():
        life, repair = process.amounts[2 * i : 2 * i + 2]
        if (key := (id(life), id(repair), means[i])) not in known:
            life_spread, repair_spread = (float(np.ptp(law.ppf(ONE_DEVIATION))) / 2 for law in (life, repair))
            if not process.general[1, i]:
                repair_spread = repair_spread / process.rates[-1, 1, i] if process.repaired[i] else 0
            spread = math.hypot(life_spread, repair_spread)
            known[key] = ((life.mean + means[i]) / spread) ** 2 / SCATTER if spread else math.inf
        found[i] = known[key]
    return found


def in_step(process: Process) -> list[int]:
    """The components whose cycles vary too little for any warm-up to scatter their phases."""
    return [i for i, cycles in _cycles_in_step(process).items() if cycles > MAX_CYCLES]


def mixing_time(process: Process) -> float:
    """The time scale on which the plant forgets that it started new; if it can jam, also from its worst state."""
    lives, repairs = _reaches(process, 0), _reaches(process, 1)
    shares = running_shares(process)
    means = process.mean_times(1, process.rates[-1, 1])
    jobs = process.own_times(1, process.rates[-1, 1])
    scales = [*repairs, jobs[np.isfinite(jobs)].sum() / process.crews, upkeep_time(process)]
    if process.may_starve or process.load_groups:
        scales.append(_congestion(process))
    for i, cycles in _cycles_in_step(process).items():
        if shares[i]:
            period = process.amounts[2 * i].mean / shares[i] + means[i]
            scales += [lives[i] / shares[i], period * (cycles if cycles <= MAX_CYCLES else 1)]
    return max((float(scale) for scale in scales if np.isfinite(scale)), default=1.0)


def seldom_down(process: Process) -> tuple[Bools, float]:
    """The components slowest to mend, as long as no rule ties them and they are seldom down; and how seldom."""
    lives, repairs = (process.mean_times(phase, process.rates[-1, phase]) for phase in (0, 1))
    chances = np.where(np.isfinite(lives + repairs), repairs / (lives + repairs), 0)
    for rule in process.rules:
        ties = rule.ties()
        for tied in [slice(None)] if ties is None else ties:
            chances[tied] = 1
    chances[process.plans.maintained] = 1
    slowest_first = np.argsort(-_reaches(process, 1), kind="stable")[:-1]
    chosen = np.zeros(process.size, bool)
    chosen[slowest_first] = np.cumsum(chances[slowest_first]) < SELDOM_DOWN
    return chosen, float(chances[chosen].sum())


def settling_time(process: Process, *, aged: bool, ignored: Bools | None = None) -> float:
    """As `mixing_time`, for a plant that may be far too large ever to be all working.

    If `aged`, each life begins at an age from its own steady state. Lives that are never repaired are not counted,
    and nor are the repairs of the `ignored`.
    """
    lives, repairs = (process.mean_times(phase, process.rates[-1, phase]) for phase in (0, 1))
    mended = np.isfinite(lives + repairs)
    if not mended.any():
        return upkeep_time(process)
    chances = (repairs / (lives + repairs))[mended]
    slowest = float(_reaches(process, 1)[mended if ignored is None else mended & ~ignored].max(initial=0))
    if process.crews < process.size:
        # A queue forgets as its load allows, but no more slowly than the crews could mend everything.
        jobs = np.minimum(process.own_times(1, process.rates[-1, 1]), repairs)[mended]
        slack = 1 - math.sqrt(min(float((jobs / lives[mended]).sum()) / process.crews, 1))
        slowest = max(slowest, min(slowest / max(slack**2, 1 / HUGE), float(jobs.sum()) / process.crews))
    if process.may_starve or process.load_groups:
        slowest = max(slowest, _congestion(process, fewest=int(2 * chances.sum())))
    scales = [slowest, upkeep_time(process)]
    reaches, shares = _reaches(process, 0), running_shares(process)
    coupled = bool(process.rules) & (lives <= COUPLED * slowest * process.load_range()[1])
    for i, cycles in _cycles_in_step(process).items():
        starts_aged = aged and not process.plans.maintained[i]
        if shares[i] and (coupled[i] or not starts_aged):
            scale = max(reaches[i] / shares[i], (lives[i] / shares[i] + repairs[i]) * min(cycles, MAX_CYCLES))
            scales.append(AGED * scale if starts_aged else scale)
    return max(scales)


def upkeep_time(process: Process) -> float:
    """The time scale on which stocks, replacements and imperfect repairs forget the start."""
    plans = process.plans
    scales = [0.0, *(_reach(lead) for *_, lead in process.stocks)]
    if not plans.maintained.any():
        return max(scales)
    scales += [schedule.period / ROUNDS for schedule in plans.schedules]
    shares = running_shares(process)
    lives = process.mean_times(0, process.rates[-1, 0])
    for i in np.flatnonzero(plans.maintained & (shares > 0) & np.isinf(plans.overhaul_intervals)).tolist():
        limit = plans.age_limits[i]
        if limit < math.inf:
            # Replacements keep step with the start until a failure puts them off.
            failing = (
                float(process.amounts[2 * i].cdf(limit * process.rates[-1, 0, i])) + limit * process.strike_rates[i]
            )
            cycles = 1 / min(failing, 1) if failing and (process.repaired[i] or plans.tested[i]) else 1
            scales.append(min(limit, lives[i]) / shares[i] * cycles)
        elif 0 < plans.kept_ages[i] < 1:
            scales.append(lives[i] / shares[i] / (1 - plans.kept_ages[i]))
    return max(scales)


def keeps_step(process: Process) -> Bools:
    """The components whose replacements by age no failure ever puts off, so that no warm-up scatters them."""
    plans = process.plans
    is_renewed = ((process.repaired > 0) | plans.tested) & (process.rates[-1, 0] + process.strike_rates > 0)
    return np.asarray(np.isfinite(plans.age_limits) & ~is_renewed)


def never_renewed(process: Process) -> Bools:
    """The components that age for ever, since no repair makes them younger and nothing replaces them."""
    plans = process.plans
    return np.asarray((plans.kept_ages == 1) & np.isinf(plans.replacing_intervals) & process.general[0])


def periods_of(process: Process) -> list[float]:
    """Of all that keeps to the calendar."""
    return [*process.plans.periods, *process.plans.replacing_intervals[keeps_step(process)].tolist()]


def lasting(process: Process) -> Bools:
    """The components that can fail and are then never mended."""
    return np.asarray(np.isinf(process.mean_times(1, process.rates[-1, 1])) & process.may_go_down())


def dying_times(process: Process) -> Floats:
    """The time scale on which each component that is never mended fails; 0 for the others."""
    return np.where(lasting(process), _reaches(process, 0) / running_shares(process), 0)
