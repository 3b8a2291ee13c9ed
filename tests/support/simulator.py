"""A plain event simulator of maintained plants. It reads a model's public attributes and uses none of its algorithms.

An event is one scheduled thing with all that follows from it at once: failures to start, claims, an instant mend.
Events of one kind at one instant come in the order of the system's components.
"""

import heapq
import itertools
import math
import random
from collections import defaultdict
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from scipy import special
from truth import SIGMAS

import relmc

# The order at one instant. A test or a replacement that takes no time can only mend, and so comes early.
ENDS, FAILURES, BRIEF_REPLACEMENTS, BRIEF_TESTS, REPLACEMENTS, TESTS = range(6)
TICKS = 1e10  # times are rounded to these, so that rounding does not decide what comes first
NEARLY = 1e-9  # an age this close to its limit has reached it

UP, IN_TEST, HIDDEN, HIDDEN_IN_TEST, ABANDONED, NEEDS_PART, NEEDS_CREW, IN_REPAIR, IN_REPLACEMENT = range(9)
UNATTENDED = (HIDDEN, HIDDEN_IN_TEST, ABANDONED)  # down, yet still counting towards a replacement by age


class Mean(NamedTuple):
    value: float
    error: float

    def agrees(self, other, error=0.0, slack=1e-9):
        """Whether another value, with a standard error of its own, is within SIGMAS of this.

        What every history or none saw has no error: allow for it with a slack of a few over the number of histories.
        """
        return abs(self.value - other) <= SIGMAS * math.hypot(self.error, error) + slack


@dataclass(frozen=True)
class Simulated:
    """Means over histories. The mappings hold totals up to the horizon, and give 0 for what never happened."""

    down: Mean
    average: Mean
    frequency: Mean
    first: Mean
    failures: dict
    replacements: dict
    repairs: dict
    culprit_failures: dict
    culprit_downtime: dict


def simulate(model, horizon, histories, seed):
    plant = Plant(model, horizon, random.Random(seed))
    sums, squares = defaultdict(float), defaultdict(float)
    for _ in range(histories):
        for key, value in plant.history().items():
            sums[key] += value
            squares[key] += value * value

    def mean(key):
        value = sums.get(key, 0) / histories
        return Mean(value, math.sqrt(max(squares.get(key, 0) / histories - value**2, 0) / max(histories - 1, 1)))

    def table(kind):
        return defaultdict(lambda: Mean(0.0, 0.0), {key[1]: mean(key) for key in sums if key[0] == kind})

    return Simulated(
        *(mean((kind, None)) for kind in ("down", "average", "frequency", "first")),
        *map(table, ("failures", "replacements", "repairs", "culprit failures", "culprit downtime")),
    )


def upkeep_of(behaviour):
    """Any behaviour in the most general form. A bare probability never fails once the history has begun."""
    match behaviour:
        case relmc.Maintained():
            return behaviour
        case relmc.Repairable():
            return relmc.Maintained(behaviour.life, behaviour.repair)
        case float():
            return relmc.Maintained(relmc.Exponential(0))
    return relmc.Maintained(behaviour)


def share_of_a_set(group, k):
    """Open-PSA's Q_k / Q, for one given set of k members."""
    size, factors = len(group.components), group.factors
    if group.model == "beta-factor":
        return {1: 1 - factors[0], size: factors[0]}.get(k, 0.0)
    padded, sets_with_a_member = [*factors, *[0.0] * size], math.comb(size - 1, k - 1)
    if group.model == "MGL":
        return math.prod(padded[: k - 1]) * (1 - padded[k - 1]) / sets_with_a_member
    if group.model == "alpha-factor":
        return k * padded[k - 1] / sum(j * alpha for j, alpha in enumerate(factors, 1)) / sets_with_a_member
    return padded[k - 1]


def common_shares(model):
    """Each component's own share by name, and a list of the sets that fail together with theirs."""
    own, common = dict.fromkeys(model.components, 1.0), []
    for group in model.common_cause:
        own |= dict.fromkeys(group.components, share_of_a_set(group, 1))
        for k in range(2, len(group.components) + 1):
            if share := share_of_a_set(group, k):
                common += [(members, share) for members in itertools.combinations(group.components, k)]
    return own, common


def starting_failures(model):
    """The independent events that fail components from time 0: their members and their chances."""
    own, common = common_shares(model)
    sets = [((name,), share) for name, share in own.items()] + common
    given = model.components
    return [(members, share * given[members[0]]) for members, share in sets if isinstance(given[members[0]], float)]


def running_members(model, down):
    running = []
    for group in model.spares:
        running += [name for name in group.components if name not in down][: group.running]
    return running


def speed_of(model, name, down):
    """For a member that is down, this is the speed of its other part: it does not run, and counts among those down."""
    speed = 1.0
    for group in model.spares:
        if name in group.components and name not in running_members(model, down):
            speed *= group.dormancy
    for group in model.load_sharing:
        if name in group.components:
            speed *= group.factors[min(len(down.intersection(group.components)), len(group.factors) - 1)]
    return speed


def age_after(law):
    """The function from an age and a further amount of cumulative hazard to the age at which that is used up."""
    match law:
        case relmc.Exponential(rate=rate):
            return lambda age, more: age + more / rate if rate else math.inf
        case relmc.Weibull(shape=shape, scale=scale):
            return lambda age, more: scale * ((age / scale) ** shape + more) ** (1 / shape)
        case relmc.Fixed(value=value):
            return lambda age, more: value
        case relmc.Uniform(low=low, high=high):
            return lambda age, more: high - (high - max(age, low)) * math.exp(-more)
        case relmc.Gamma(shape=shape, scale=scale):
            sf, isf = special.gammaincc, special.gammainccinv
            return lambda age, more: scale * float(isf(shape, sf(shape, age / scale) * math.exp(-more)))
        case relmc.Lognormal():
            return lambda age, more: lognormal_age_after(law, age, more)
        case relmc.PiecewiseRate():
            return lambda age, more: stepped_age_after(law, age, more)
    return lambda age, more: float(law.ppf(1 - law.sf(age) * math.exp(-more)))


def lognormal_age_after(law, age, more):
    log_sf = special.log_ndtr((law.mu - math.log(age)) / law.sigma) if age else 0.0
    return math.exp(law.mu - law.sigma * special.ndtri_exp(log_sf - more))


def stepped_age_after(law, age, more):
    for rate, end in zip(law.rates, [*law.times[1:], math.inf], strict=True):
        if end > age:
            if rate and more <= rate * (end - age):
                return age + more / rate
            age, more = end, more - (rate * (end - age) if rate else 0)
    return math.inf


class Part:
    """A component, or one of the two in series that a test of partial coverage makes of it."""

    def __init__(self, index, name, upkeep, share, is_first):
        self.index, self.bit, self.name, self.share, self.is_first = index, 1 << index, name, share, is_first
        self.age_after = age_after(upkeep.life)
        self.follows_mission = isinstance(upkeep.life, relmc.PiecewiseRate)
        self.test = upkeep.test if is_first else None
        self.repair = age_after(upkeep.repair) if is_first and upkeep.repair else None
        self.replace = upkeep.replace
        self.age_limit = upkeep.replace.age if upkeep.replace else None
        self.kept, self.present_age = 1 - upkeep.restoration, upkeep.age
        self.store, self.rank, self.start_failure = None, math.inf, 0.0
        self.failure_number = 0

        self.state = UP
        self.speed = 1.0
        self.since = 0.0  # when the two ages were last brought up to date
        self.wear = 0.0  # the age that the life sees
        self.count = 0.0  # the age that the replacement sees, which also runs while a failure is unattended
        self.life = 0.0  # the wear at which it fails
        self.turn = 0  # what was scheduled in an earlier turn is void


class Store:
    def __init__(self, stock):
        self.count, self.lead_time = stock.count, age_after(stock.lead_time)
        self.shelf, self.claims, self.orders = self.count, [], []


class Shock(NamedTuple):
    members: frozenset
    parts: list
    share: float


class View(NamedTuple):
    """What follows from which parts are down."""

    is_down: bool
    speeds: list
    running: list


class Plant:
    def __init__(self, model, horizon, rng):
        self.model, self.horizon, self.rng = model, horizon, rng
        self.parts, self.stores, self.shocks = [], [], []
        self.starts = starting_failures(model)
        self.view = cache(self.look)
        self.serial = itertools.count()
        own, common = common_shares(model)
        self.firsts, seconds = {}, {}
        for name, behaviour in model.components.items():
            upkeep = upkeep_of(behaviour)
            coverage = upkeep.test.coverage if upkeep.test else 1
            self.firsts[name] = self.add_part(name, upkeep, own[name] * coverage, is_first=True)
            if coverage < 1:
                seconds[name] = self.add_part(name, upkeep, own[name] * (1 - coverage), is_first=False)
        for members, share in common:
            test = self.firsts[members[0]].test
            coverage = test.coverage if test else 1
            for layer, portion in ((self.firsts, coverage), (seconds, 1 - coverage)):
                if portion:
                    self.shocks.append(Shock(frozenset(members), [layer[name] for name in members], share * portion))
        for rank, name in enumerate(model.priority):
            self.firsts[name].rank = rank
        for group in model.spares:
            for name in group.components:
                self.firsts[name].start_failure = group.start_failure
        for stock in model.stock:
            self.stores.append(Store(stock))
            for name in stock.components:
                self.firsts[name].store = self.stores[-1]

    def add_part(self, name, upkeep, share, is_first):
        self.parts.append(Part(len(self.parts), name, upkeep, share, is_first))
        return self.parts[-1]

    def look(self, down_bits):
        down = {part.name for part in self.parts if down_bits & part.bit}
        is_down = self.model.system.fails(down)
        is_stopped = is_down and self.model.stop_when_down
        speeds = [0.0 if is_stopped else speed_of(self.model, part.name, down) for part in self.parts]
        return View(is_down, speeds, [self.firsts[name] for name in running_members(self.model, down)])

    # One history

    def history(self):
        self.begin()
        tally, agenda = self.tally, self.agenda
        view = self.view(self.down_bits)
        has_failed, began, culprit = view.is_down, 0.0, None
        while agenda:
            self.now, _, _, _, action, subject, turn = heapq.heappop(agenda)
            if turn is not None and turn != subject.turn:
                continue
            action(subject)
            before, view = view, self.view(self.down_bits)
            if view.speeds != before.speeds:
                self.change_speeds(view.speeds)
            if view.is_down and not before.is_down:
                has_failed, began, culprit = True, self.now, self.suspect
                tally["frequency", None] += 1 / self.horizon
                tally["culprit failures", culprit] += 1
            elif before.is_down and not view.is_down:
                self.count_outage(self.now - began, culprit)
        if view.is_down:
            self.count_outage(self.horizon - began, culprit)
        tally["down", None], tally["first", None] = view.is_down, has_failed
        return tally

    def count_outage(self, length, culprit):
        self.tally["average", None] += length / self.horizon
        if culprit is not None:
            self.tally["culprit downtime", culprit] += length

    def begin(self):
        self.now, self.agenda, self.tally, self.suspect = 0.0, [], defaultdict(float), None
        self.free_crews, self.queue = self.model.crews or math.inf, []
        for store in self.stores:
            store.shelf, store.claims, store.orders = store.count, [], []
        failed = {name for members, chance in self.starts if self.rng.random() < chance for name in members}
        self.down_bits = sum(self.firsts[name].bit for name in failed)
        for part, speed in zip(self.parts, self.view(self.down_bits).speeds, strict=True):
            part.state, part.speed, part.since = ABANDONED if part.name in failed else UP, speed, 0.0
            self.set_ages(part, part.present_age, part.present_age)
            self.plan(part)
            if part.test:
                self.schedule(
                    part.test.first,
                    TESTS if part.test.duration else BRIEF_TESTS,
                    part.index,
                    self.start_test,
                    (part, 0),
                )
            if part.replace and part.replace.every:
                self.schedule(
                    part.replace.every,
                    REPLACEMENTS if part.replace.duration else BRIEF_REPLACEMENTS,
                    part.index,
                    self.replace_by_calendar,
                    (part, 1),
                )
        for shock in self.shocks:
            self.plan_shock(shock)

    def schedule(self, time, kind, index, action, subject, turn=None):
        if time < self.horizon - 0.5 / TICKS:
            time = round(time * TICKS) / TICKS
            heapq.heappush(self.agenda, (time, kind, index, next(self.serial), action, subject, turn))

    def draw(self, law, age=0.0, share=1.0):
        return law(age, -math.log(1 - self.rng.random()) / share) if share else math.inf

    # States and ages

    def set_ages(self, part, wear, count):
        part.wear, part.count, part.since = wear, count, self.now
        part.life = self.draw(part.age_after, wear, part.share)

    def catch_up(self, part):
        elapsed, part.since = self.now - part.since, self.now
        if part.state == UP:
            part.wear += elapsed * part.speed
            part.count += elapsed * part.speed
        elif part.state in UNATTENDED:
            part.count += elapsed

    def plan(self, part):
        """Voids what was scheduled for the part, and schedules what its ages now lead to."""
        part.turn += 1
        if part.state == UP:
            speed = part.speed
            if speed and part.follows_mission:
                time = self.draw(part.age_after, self.now, part.share * speed)
                self.schedule(time, FAILURES, part.index, self.wear_out, part, part.turn)
            elif speed:
                time = self.now + max(part.life - part.wear, 0) / speed
                self.schedule(time, FAILURES, part.index, self.wear_out, part, part.turn)
        elif part.state in UNATTENDED:
            speed = 1
        else:
            return
        if part.age_limit:
            left = part.age_limit - part.count
            time = self.now if left < NEARLY else self.now + left / speed if speed else math.inf
            self.schedule(
                time,
                REPLACEMENTS if part.replace.duration else BRIEF_REPLACEMENTS,
                part.index,
                self.start_replacement,
                part,
                part.turn,
            )

    def enter(self, part, state, lasting=None, then=None):
        self.catch_up(part)
        part.state = state
        if state == UP:
            self.down_bits &= ~part.bit
        else:
            self.down_bits |= part.bit
        self.suspect = part.name
        self.plan(part)
        if then:
            self.schedule(self.now + lasting, ENDS, part.index, then, part, part.turn)

    def change_speeds(self, speeds):
        for part, speed in zip(self.parts, speeds, strict=True):
            if speed != part.speed:
                self.catch_up(part)
                part.speed = speed
                if part.state == UP:
                    self.plan(part)

    # Failures

    def wear_out(self, part):
        self.strike([part], part.name)

    def plan_shock(self, shock):
        time = self.draw(shock.parts[0].age_after, self.now, shock.share)
        self.schedule(time, FAILURES, shock.parts[0].index, self.shock, shock)

    def shock(self, shock):
        if not (self.model.stop_when_down and self.view(self.down_bits).is_down):
            self.strike([part for part in shock.parts if part.state == UP], shock.members)
        # Members whose hazard varies never come back, so each of their sets has one event and not a stream.
        if any(part.state != ABANDONED or part.replace for part in shock.parts):
            self.plan_shock(shock)

    def strike(self, parts, culprit):
        """Fails these parts, and then tosses for each spare that has to start."""
        started = list(self.view(self.down_bits).running)
        for part in parts:
            self.fail(part)
        while starting := [part for part in self.view(self.down_bits).running if part not in started]:
            spare = starting[0]
            started.append(spare)
            if self.rng.random() < spare.start_failure:
                if not self.view(self.down_bits).is_down:
                    culprit = spare.name
                self.fail(spare)
        self.suspect = culprit

    def fail(self, part):
        self.tally["failures", part.name] += 1
        if part.test:
            part.failure_number = len(self.parts) + next(self.serial)
            self.enter(part, HIDDEN)
        elif part.repair:
            self.claim_part(part)
        else:
            self.enter(part, ABANDONED)

    # Parts, crews and repairs

    def claim_part(self, part):
        if store := part.store:
            order = next(self.serial)
            store.orders.append(order)
            self.schedule(self.now + self.draw(store.lead_time), ENDS, part.index, self.deliver, (store, order))
            if not store.shelf:
                store.claims.append(part)
                self.enter(part, NEEDS_PART)
                return
            store.shelf -= 1
        self.call_crew(part)

    def deliver(self, delivery):
        store, order = delivery
        if order not in store.orders:
            return
        store.orders.remove(order)
        if store.claims:
            self.call_crew(store.claims.pop(0))
        else:
            store.shelf += 1

    def call_crew(self, part):
        if not part.repair:
            self.mend(part)
        elif self.free_crews:
            self.free_crews -= 1
            self.enter(part, IN_REPAIR, self.draw(part.repair), self.end_repair)
        else:
            self.queue.append(part)
            self.enter(part, NEEDS_CREW)

    def free_crew(self):
        self.free_crews += 1
        if self.queue:
            part = min(self.queue, key=lambda waiting: waiting.rank)
            self.queue.remove(part)
            self.call_crew(part)

    def end_repair(self, part):
        self.free_crew()
        self.mend(part)

    def mend(self, part):
        self.tally["repairs", part.name] += 1
        self.catch_up(part)
        self.set_ages(part, part.kept * part.wear, part.kept * part.count)
        self.enter(part, UP)
        if part.age_limit and part.age_limit - part.count < NEARLY:
            self.start_replacement(part)

    # Tests and replacements

    def start_test(self, due):
        part, number = due
        test = part.test
        self.schedule(
            test.first + (number + 1) * test.interval,
            TESTS if part.test.duration else BRIEF_TESTS,
            part.index,
            self.start_test,
            (part, number + 1),
        )
        if part.state == UP and test.duration:
            self.enter(part, IN_TEST, test.duration, self.pass_test)
        elif part.state == HIDDEN and test.duration:
            self.enter(part, HIDDEN_IN_TEST)
            self.schedule(self.now + test.duration, ENDS, part.failure_number, self.claim_part, part, part.turn)
        elif part.state == HIDDEN:
            # Those found together take their turns in the order of their failures, whose numbers follow any index.
            self.schedule(self.now, BRIEF_TESTS, part.failure_number, self.claim_part, part, part.turn)

    def pass_test(self, part):
        self.enter(part, UP)

    def replace_by_calendar(self, due):
        part, number = due
        following = (number + 1) * part.replace.every
        self.schedule(
            following,
            REPLACEMENTS if part.replace.duration else BRIEF_REPLACEMENTS,
            part.index,
            self.replace_by_calendar,
            (part, number + 1),
        )
        self.start_replacement(part)

    def start_replacement(self, part):
        if part.is_first:
            self.tally["replacements", part.name] += 1
        if part.state == NEEDS_PART:
            part.store.claims.remove(part)
            part.store.orders.pop()
        elif part.state == NEEDS_CREW:
            self.queue.remove(part)
        elif part.state == IN_REPAIR:
            self.free_crew()
        if part.replace.duration:
            self.enter(part, IN_REPLACEMENT, part.replace.duration, self.renew)
        else:
            self.renew(part)

    def renew(self, part):
        self.set_ages(part, 0.0, 0.0)
        self.enter(part, UP)
