"""Rare failures through dynamic gates; relmc_c/histories/steering.pyx explains the sampler."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from relmc._diagrams.compile import diagram_of
from relmc._engine.options import DEFAULT_REL_ERROR
from relmc._engine.plan import Recipe, Source
from relmc._engine.run import Run
from relmc._laws.standard import Fixed
from relmc._logic.circuit import Circuit
from relmc._logic.conditions import Necessary, outlooks_of
from relmc._logic.diagram import Diagram
from relmc._logic.influence import influences_of
from relmc._logic.ordered import PAND, POR
from relmc._logic.reach import closure
from relmc._logic.reduction import Reduction
from relmc._logic.rewriting import reduced
from relmc._processes.hazards import TABLE_ERROR
from relmc._processes.rules import Shocks
from relmc._processes.scales import history_cost
from relmc._types import Bools, Floats, Ints
from relmc._work import STRUCTURE_WORK
from relmc.methods._dynamic.unsteered import unsteered
from relmc.methods._repair.long_repairs import unseen_share
from relmc.methods._repair.problem import Dynamic
from relmc_c.histories.steering import Forcing, Output, Steering
from relmc_c.processes.gates import Prospect
from relmc_c.processes.guide import Guide
from relmc_c.processes.process import Measure

LEARNING_WORK = 3e7  # of the pilot that learns how many children each depth should get ...
LEARNING_HISTORIES = 30  # ... and as much as this many plain histories take,
LONGEST_LEARNING = 10 * LEARNING_WORK  # up to this
PILOT_WORK = 2e7  # that shows how well a guide steers
PILOT_DRAWS = 16
SLOW_WORK = 4e9  # a guide that needs more is worth trying to beat ...
CLEARLY = 2  # ... by this factor
MISLED = 1000  # times what a pilot saw, that the guide expected
WARY = 0.25  # of the work for the default accuracy, that is then done whatever is asked for
LEVEL_CHANCE = 0.05  # of every failure, for the other guide
CHILDREN = 2.5  # of each generation, for one history: the quickest on the benchmark trees, by a little
DRAW_WORK = 20_000  # short histories are averaged until a draw takes this much
FEWEST_DRAWS = 64  # for a variance
FEWEST_ROOTS = 2048  # short histories, for the weights to have shown their spread
LATE_ROOTS = 30  # for each of the briefest stays that fits in the time over which failures are forced ...
SMALL_SHARE = 1e-3  # ... among the failures with at least this share in the guide
MANY_STAYS = 300  # beyond which, beside upkeep or stages, the answer is in doubt instead
SMALL_DIAGRAM = 600  # nodes, each visited at every step ...
DIAGRAM_GROWTH = 3  # ... or so many times those of the gates taken as independent
SELDOM = 0.02  # a failure with less chance than this is always forced ...
ALL_SELDOM = 0.3  # ... as long as all such together have less than this
FEW_ORDERED = 16  # likely failures whose order matters, that are each tried at every step
CERTAIN_TIME = 0.5  # the chance, for the guide, of a life that ends at a fixed age
HEADS = 0.5  # that a coin is leaned to, if it is alone
BY_SHARE = 0.85  # of a bare probability's leaning; the rest is the same for all
LONGEST_STAY = 1e30  # beside the shortest
TOO_BRIEF = "brief outages beside lasting wear are seldom met at one moment; an average over time meets them"
RULED_OUT = "the order of failures rules out the likeliest ways to fail, and the others are hard to steer to"


class Tables(NamedTuple):
    """What the kernel reads. Its movers are the components and then the happenings."""

    forcing: NDArray[np.uint8]  # by mover
    seldom: Ints  # the components that keep a branch going while they are down
    redrawn: Ints  # those whose lives have memory
    repair_laws: Ints  # by component, the row of its repair among the hazards, or -1
    leanings: Floats  # by variable of the guide, the chance that its coin is tossed with
    stays: Floats  # by mover, how long it stays down, beside the shortest
    rates: Floats  # by mover, roughly how often it fails
    final: bool  # nothing is ever repaired
    order: float  # the failures that usually fail the system


class _Trial(NamedTuple):
    source: Source
    mean: float
    work: float  # for the default accuracy


class Steerer:
    """For a process with gates, in which failures count over a span of time."""

    def __init__(self, problem: Dynamic, span: float, run: Run) -> None:
        self.problem, self.span, self.run = problem, span, run
        process = self.process = problem.process
        assert process.gates is not None
        self.gates = process.gates
        self.movers = problem.culprits
        self.doubt: str | None = None  # about the sources made so far
        self.shocks = dict(enumerate(process.shocks, process.size + process.first_happening(Shocks)))

    def _by_mover(self, by_component: Floats | Ints, rest: float) -> Floats:
        return np.append(by_component, np.full(self.movers - len(by_component), rest)).astype(float)

    @cached_property
    def _certain(self) -> Bools:
        return np.array([isinstance(law, Fixed) for law in self.process.amounts[::2]])

    @cached_property
    def _own_paces(self) -> Floats:
        process = self.process
        rates = process.rates[process.epochs[:-1] <= self.problem.horizon, 0].max(axis=0)
        paces = self._by_mover(np.where(self._certain, 0, rates * process.load_range()[1]), 0)
        paces[list(self.shocks)] = [rate for _, rate in self.shocks.values()]
        return paces

    @cached_property
    def _floors(self) -> Floats:
        """For what goes down other than by a hazard."""
        floors = np.maximum(self.process.plans.outage_shares, CERTAIN_TIME * self._certain)
        for members, _, chances in self.process.starting_groups:
            floors[members] = np.maximum(floors[members], chances)
        return self._by_mover(floors, 0)

    @cached_property
    def _stays(self) -> Floats:
        process = self.process
        stays = self._by_mover(process.mean_times(1, process.rates[-1, 1]), math.inf)
        for mover, (members, _) in self.shocks.items():
            stays[mover] = stays[members].min()
        return np.asarray(np.maximum(stays, 1 / LONGEST_STAY**2))

    @cached_property
    def condition(self) -> Circuit:
        """What the top's failure needs, over the guide's variables."""
        process = self.process
        strikes: dict[int, list[int]] = {}
        for mover, (members, _) in self.shocks.items():
            for member in members.tolist():
                strikes.setdefault(member, []).append(mover)
        from_the_start = self._by_mover(process.plans.demand_chances, 0)
        from_the_start[process.dead] = 1
        ageless = set(np.flatnonzero(from_the_start + self._floors).tolist())
        return Necessary(self.gates.tree, self.movers, self.gates.parts, strikes, ageless).circuit()

    @property
    def is_impossible(self) -> bool:
        """Whether the top cannot have failed by the horizon; no sample could show that."""
        process, horizon = self.process, self.problem.horizon
        possible = (self._own_paces + self._floors > 0) & (horizon > 0)
        speeds, plans = process.load_range()[1], process.plans
        starting = {member for members, *_ in process.starting_groups for member in members.tolist()}
        for i in np.flatnonzero(process.general[0] & (plans.outage_shares == 0)).tolist():
            if i not in starting and horizon < math.inf:
                possible[i] = process.amounts[2 * i].cdf(plans.present_ages[i] + speeds[i] * horizon) > 0
        possible[[*process.dead, *process.demands, *starting]] = True
        never = np.append(~possible, np.zeros(self.condition.size - self.movers, bool))
        return reduced(self.condition, np.zeros(len(never), bool), never, collapse=False).logic.constant is False

    @cached_property
    def _diagram(self) -> Diagram:
        circuit = self.condition
        if circuit.constant is not None:
            return Diagram(circuit.size, np.zeros((0, 3), np.intc), np.array([circuit.constant], np.intc))
        rough = Reduction(circuit, circuit.size, [circuit.top], circuit.gates).diagram
        most = max(SMALL_DIAGRAM, DIAGRAM_GROWTH * len(rough.decisions))
        exact = diagram_of(circuit, self.run.budget(STRUCTURE_WORK))
        return exact if exact and len(exact.decisions) <= most else rough

    def _guide(self, boosts: float | Floats = 1.0) -> Recipe:
        hazards = self.process.hazards
        assert hazards is not None
        factors = np.ones(self.movers)
        for parts in self.gates.parts:
            factors[list(parts)] = 1 / np.arange(1, len(parts) + 1)  # they must come in turn
        return Recipe(
            Guide,
            self._diagram.decisions,
            self._diagram.root,
            self._diagram.size,
            Recipe(hazards.kernel, hazards.tops(), hazards.tilts(self.problem.horizon)),
            laws=self._by_mover(hazards.rows[:, 0], -1).astype(np.intc),
            paces=self._own_paces,
            stays=self._stays,
            factors=factors * boosts,
            floors=self._floors,
        )

    @cached_property
    def _at_the_start(self) -> tuple[Floats, Floats]:
        """Each variable's chance, and its share in the chance of the condition."""
        process = self.problem.kernel(by_clocks=False)()
        _, chances, shares = self._guide()().at_the_start(process, self.span, self.process.plans.demand_chances)
        return chances, np.clip(shares, 0, 1)

    @property
    def shares(self) -> Floats:
        """Roughly, by component, the chance that a failure of the top needs it."""
        return self._at_the_start[1][: self.process.size]

    def _leanings(self) -> Floats:
        process, shares = self.process, self._at_the_start[1]
        leanings = np.zeros(len(shares))
        if len(demands := process.demands):
            most = 1 - HEADS / max(float(shares[demands].sum()), 1)
            leanings[demands] = np.minimum(BY_SHARE * shares[demands] + (1 - BY_SHARE) / (1 + len(demands)), most)
        for members, running, _ in process.starting_groups:
            leanings[members[running:]] = HEADS
        coins = {n: each.node for n, each in enumerate(outlooks_of(self.gates.tree)) if each.kind == Prospect.FIRES}
        together = Counter(coins.values())
        for number, trigger in coins.items():
            share = float(shares[self.movers + number])
            leanings[self.movers + number] = HEADS * max(share, 1 / together[trigger])
        return leanings

    @cached_property
    def _in_some_order(self) -> list[int]:
        """The movers that bear on a priority gate, a restriction or a shared spare."""
        tree = self.gates.tree
        watching = [node for node in range(tree.size, tree.nodes) if tree.kind(node) in (PAND, POR)]
        watching += [*tree.restricted, *(gate for spare in tree.shared for gate in tree.claimants[spare])]
        events = {node for node in closure(watching, influences_of(tree).__getitem__) if node < tree.size}
        shocks = [mover for mover, (members, _) in self.shocks.items() if not events.isdisjoint(members.tolist())]
        return [*(part for event in events for part in self.gates.parts[event]), *shocks]

    @cached_property
    def _tables(self) -> Tables:
        process, hazards = self.process, self.process.hazards
        assert hazards is not None
        chances, shares = (each[: self.movers] for each in self._at_the_start)
        moves = self._own_paces > 0
        by_chance = np.flatnonzero(moves & (chances < SELDOM))
        by_chance = by_chance[np.argsort(chances[by_chance], kind="stable")]
        seldom = np.sort(by_chance[np.cumsum(chances[by_chance]) < ALL_SELDOM])
        forcing = np.where(moves, Forcing.IF_NEARER, Forcing.NEVER).astype(np.uint8)
        rates = self._own_paces / self._by_mover(np.array([law.mean for law in process.amounts[::2]]), 1)
        rates = np.nan_to_num(rates)
        # The guide cannot see how briefly the order leaves a way open, even for a failure that comes often.
        ordered = np.setdiff1d(np.array(self._in_some_order, int), seldom)
        ordered = ordered[moves[ordered]]
        if self.gates.tree.mended:
            forcing[ordered] = Forcing.IN_PASSING
        else:
            forcing[ordered[rates[ordered] < SELDOM * rates[ordered].max(initial=0)]] = Forcing.ALWAYS
            if len(ordered) <= FEW_ORDERED:
                forcing[ordered] = Forcing.IF_OPEN
        forcing[seldom] = Forcing.ALWAYS
        only_struck = [event for event in self.gates.tree.depending if not moves[event]]
        stays = np.minimum(self._stays, self.span)
        return Tables(
            forcing,
            np.append(seldom[seldom < process.size], only_struck).astype(np.intc),
            np.flatnonzero(hazards.rows[:, 0] >= 0).astype(np.intc),
            hazards.rows[:, 1].copy(),
            self._leanings(),
            np.clip(np.nan_to_num(stays / stays.min(where=moves, initial=self.span), nan=1), 1, LONGEST_STAY),
            rates,
            final=not self.gates.tree.mended,
            order=max(float(shares.sum()), 1),
        )

    @property
    def table_error(self) -> float:
        """Relatively, what the tables of hazards may be off by in the answer."""
        hazards = self.process.hazards
        return TABLE_ERROR * self._tables.order if hazards and hazards.table.bulges.any() else 0.0

    @cached_property
    def _unseen_share(self) -> Callable[[int], float] | None:
        chances, size = self._at_the_start[0], self.process.size

        def failing(own: Floats) -> float:
            both = np.append(own, chances[size:])
            return float(self._diagram.probabilities(both, 1 - both)[0][0])

        rates = chances[:size] / np.minimum(self._stays[:size], self.span)
        return unseen_share(self.problem, np.maximum(chances[:size], 1 / LONGEST_STAY**8), rates, failing, self.run)

    def source(self, measure: Measure, times: Sequence[float], culprits: int = 0) -> Source:
        """Failures are forced from the first of the three `times`, and count from the second to the third.

        The likeliest way to meet the guide's condition may be one that the order rules out. If it steers badly, a guide
        to which all failures are about as likely is tried too.
        """
        best = self._tried(self._source(self._guide(), measure, times, culprits))
        self.doubt = self.doubt or unsteered(self.process, self.problem.horizon)
        chances = self._at_the_start[0]
        if best.work > SLOW_WORK:
            boosts = np.where(chances > 0, np.maximum(LEVEL_CHANCE / chances, 1), 1)[: self.movers]
            level = self._tried(self._source(self._guide(boosts), measure, times, culprits))
            best = level if CLEARLY * level.work < best.work else best
        guessed = self._diagram.probabilities(chances, 1 - chances)[0][0]
        seen = best.mean / (times[2] - times[1] if measure == Measure.DOWN_TIME else 1)
        if MISLED * seen > guessed or not self._in_some_order:
            return best.source
        # Where the guide is so far out, another way to fail may take as long to show as a close answer does. With
        # repair it may take far longer, since such a way can lead through repairs in a certain order.
        if self.gates.tree.mended:
            self.doubt = self.doubt or RULED_OUT
        least = WARY * best.work / best.source.cost if best.work < math.inf and not self.doubt else 0
        return replace(best.source, min_draws=max(best.source.min_draws, int(least)))

    def _tried(self, source: Source) -> _Trial:
        pilot = self.run.pilot(source, PILOT_WORK, min_draws=PILOT_DRAWS)
        mean, deviation = float(pilot.mean[Output.COUNTED]), float(pilot.deviation[Output.COUNTED])
        work = pilot.cost * (2 * deviation / mean / DEFAULT_REL_ERROR) ** 2 if mean else math.inf
        return _Trial(source, mean, work)

    def _source(self, guide: Recipe, measure: Measure, times: Sequence[float], culprits: int) -> Source:
        lead, start, end = times
        kernel = self.problem.kernel(by_clocks=False)
        sampler = partial(
            Recipe, Steering, kernel, guide, self._tables, measure=measure, lead=lead, start=start, end=end
        )
        plain = history_cost(self.process, end)
        budget = self.run.budget(LEARNING_WORK + min(LEARNING_HISTORIES * plain, LONGEST_LEARNING))
        targets, histories, _ = sampler()().learn(self.run.key, self.run.stream(), budget)
        cost = max(budget.work / histories, 1)
        repeats = max(1, round(DRAW_WORK / cost))
        fewest = min(FEWEST_ROOTS, round(LEARNING_WORK / cost))
        if measure == Measure.DOWN:
            # A failure that is soon repaired counts only if it is forced just before the end.
            matters = (self._at_the_start[1][: self.movers] > SMALL_SHARE) & (self._own_paces > 0)
            stays = (end - lead) / self._stays.min(where=matters, initial=math.inf)
            # Lasting wear draws the children away from such failures, by more than further draws would make up for.
            briefest = self._stays.min(where=self._own_paces > 0, initial=math.inf)
            if self.process.plans.maintained.any() and end - lead > MANY_STAYS * briefest:
                self.doubt = self.doubt or TOO_BRIEF
            else:
                fewest = max(fewest, round(LATE_ROOTS * stays))
        source = Source(
            sampler(culprits=culprits, targets=targets / CHILDREN, repeats=repeats),
            cost=repeats * cost,
            floor=None,
            ceiling=None,
            width=Output.OUTPUTS + 2 * culprits,
            samples_per_draw=repeats,
            granule=self.problem.granule,
            min_draws=max(FEWEST_DRAWS, fewest // repeats),
            weighted=True,
            watched=slice(Output.COUNTED, Output.COUNTED + 1),
        )
        return replace(source, unseen_share=self._unseen_share) if self.gates.tree.mended else source
