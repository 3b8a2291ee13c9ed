"""The law of a dynamic fault tree from those of its pieces: chains and races below, and a decision diagram above."""

import math
from collections.abc import Callable, Hashable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np

from relmc._dataclass import dataclass
from relmc._diagrams.moments import Solved
from relmc._engine.run import Run
from relmc._laws.lives import chances_by, knots_of
from relmc._logic.circuit import AND, FALSE, OR, TRUE, Builder, Circuit
from relmc._logic.ordered import PAND, POR
from relmc._problems.components import Components, life_of
from relmc._problems.gated.division import Division, independent_inputs, problem_for, signature_of, tree_of
from relmc._problems.problem import Problem
from relmc._types import Floats
from relmc.methods._dynamic.outcomes import Chains, Outcomes, Unsolved
from relmc.methods._dynamic.races import BEYOND, Race, priority_and, priority_or
from relmc_c.processes.process import Measure
from relmc_c.runtime.budget import Budget

FEW_EVENTS = 8  # whose chain is quicker than a race
MAX_NESTING = 40  # of races, each of which is a few calls on the stack
MAX_UNSOLVED = 4  # kinds of piece, each of which has cost a chain's whole allowance of work
CELLS_AT_ONCE = 10_000_000  # rows times moments
EITHER = [1, 0]  # the patterns of a piece with one output


@dataclass(frozen=True)
class Solver:
    """What the pieces of one question share: its limits, and the chains found so far or found too large."""

    run: Run
    horizon: float
    max_states: int
    max_nodes: int
    work: float  # for each chain, and for each diagram
    chains: dict[Hashable, Chains | None]
    nesting: int = 0

    def assembled(self, problem: Problem, probe: Floats) -> "Assembly":
        """A piece that has no exact law at the times of the `probe` grows until the top reads just one output of it."""
        closed: set[int] = set()
        hard: set[int] = set()  # events
        while True:
            division = Division(problem, lambda gate: gate not in closed)
            problems, kinds = division.kinds
            laws: dict[int, Outcomes | None] = {}
            for piece, kind in zip(division.pieces, kinds, strict=True):
                if kind not in laws:
                    is_hopeless = not hard.isdisjoint(piece.events) or [*laws.values()].count(None) > MAX_UNSOLVED
                    laws[kind] = None if is_hopeless else self._outcomes(problems[kind], probe)
            unsolved = [(number, piece) for number, piece in enumerate(division.pieces) if laws[kinds[number]] is None]
            hard.update(event for _, piece in unsolved for event in piece.events)
            readers = division.readers(number for number, piece in unsolved if len(piece.outputs) > 1)
            if not readers:
                return Assembly(division, list(laws.values()), self)
            closed.update(readers)

    def _outcomes(self, problem: Problem, probe: Floats) -> Outcomes | None:
        ways = self._by_chain, self._by_race
        for way in ways if problem.logic.size <= FEW_EVENTS else ways[::-1]:
            with suppress(Unsolved):
                found = way(problem)
                found.chances(probe)
                if not (isinstance(found.chances, Race) and found.chances.is_rough):
                    return found
        self.run.check()
        return None

    def _by_chain(self, problem: Problem) -> Outcomes:
        key = signature_of(problem), problem.measure
        if key not in self.chains:
            found = Chains.of(problem, self.max_states, self.run.budget(self.work))
            self.run.check()
            self.chains[key] = found
        if (chains := self.chains[key]) is None:
            raise Unsolved
        return chains.outcomes(self.horizon, self.work, self.run)

    def _by_race(self, problem: Problem) -> Outcomes:
        tree, lives = tree_of(problem), problem.components.lives
        gate = tree.top
        while len(tree.inputs(gate)) == 1 and tree.kind(gate) in (AND, OR, PAND, POR):
            gate = tree.inputs(gate)[0]
        # What a dependency fails at time 0 does not fail in the first step.
        starts_in_steps = bool(tree.dependencies) and (
            any(life.cdf(0) > 0 for life in lives) or not all(each.inputs for each in tree.gates)
        )
        is_race = tree.kind(gate) in (PAND, POR) and len(tree.outputs) == 1 and not (tree.mended or starts_in_steps)
        pieces = independent_inputs(problem, gate) if is_race and self.nesting < MAX_NESTING else None
        if pieces is None or len(pieces) > MAX_NESTING:
            raise Unsolved
        below = replace(self, horizon=self.horizon * math.exp(2 * BEYOND), nesting=self.nesting + 1)
        inputs = [below.assembled(problem_for(problem, piece), np.zeros(1)) for piece in pieces]
        if any(each.unsolved for each in inputs):
            raise Unsolved
        racing = priority_and if tree.kind(gate) == PAND else priority_or
        return Outcomes(EITHER, racing([each.at for each in inputs], knots_in(problem), self.horizon))


def knots_in(problem: Problem) -> list[float]:
    return sorted({knot for behaviour in problem.components.distinct for knot in knots_of(life_of(behaviour))})


class Assembly:
    """By kind of piece, `laws` has its outcomes, or None where its one output is left to be sampled.

    The top's inputs are the free events, and then for each piece a selector for each outcome but the last: the piece
    has the first outcome whose selector is set.
    """

    def __init__(self, division: Division, laws: list[Outcomes | None], solver: Solver) -> None:
        self.division, self.laws, self._solver = division, laws, solver
        self.unsolved = [kind for kind, law in enumerate(laws) if law is None]
        problem = division.problem
        names = {problem.components.behaviours[event]: problem.components.names[event] for event in division.free}
        self._free = Components(tuple(names.values()), tuple(names))
        self._is_repaired = problem.measure != Measure.FIRST and tree_of(problem).mended
        places = {behaviour: row for row, behaviour in enumerate(names)}
        rows = [places[problem.components.behaviours[event]] for event in division.free]
        patterns = [law.patterns if law else EITHER for law in laws]
        firsts = np.cumsum([len(places), *(len(own) - 1 for own in patterns)]).tolist()
        self._firsts = firsts
        kinds = division.kinds[1]
        builder = Builder(len(rows) + sum(len(patterns[kind]) - 1 for kind in kinds))
        outputs = []
        for piece, kind in zip(division.pieces, kinds, strict=True):
            outputs.append([_selected(builder, len(rows), patterns[kind], bit) for bit in range(len(piece.outputs))])
            rows += range(firsts[kind], firsts[kind + 1])
        self.rows = np.array(rows, np.intc)
        self._top = division.top(builder, outputs)
        self.circuit: Circuit = builder.circuit(self._top)
        self.has_errors = False  # in the chances of the free events, as last asked for

    @cached_property
    def _solved(self) -> Solved | None:
        solver = self._solver
        found = Solved.of(self.circuit, lambda: solver.run.budget(solver.work), solver.max_nodes)
        solver.run.check()
        return found

    @property
    def has_diagram(self) -> bool:
        return self._top < self.circuit.size or self._solved is not None

    def _free_chances(self, times: Floats, lean: int) -> Floats:
        if not self._free.behaviours:
            return np.zeros((2, 0, len(times)))
        if not self._is_repaired:
            return np.stack([chances_by(life_of(behaviour), times) for behaviour in self._free.behaviours], axis=1)
        found = []
        for time in times.tolist():
            if (states := self._free.states(time, self._solver.run.check)) is None:
                raise Unsolved
            self.has_errors |= states.errors is not None
            shift = 0 if states.errors is None else lean * states.errors
            found.append(np.clip([states.q + shift, states.p - shift], 0, 1))
        return np.stack(found, axis=2)

    def inputs(self, times: Floats, lean: int = 0) -> Floats:
        """By row, the chances of being set and of not. `lean` moves those of the free events by their errors."""
        layers = [self._free_chances(times, lean)]
        for law in self.laws:
            chances = law.chances(times) if law else np.zeros((2, len(times)))
            left = np.cumsum(chances[::-1], axis=0)[::-1]
            is_reached = left[:-1] > 0
            layers.append(np.where(is_reached, np.array([chances[:-1], left[1:]]) / left[:-1], [[[0.0]], [[1.0]]]))
        return np.concatenate(layers, axis=1)

    def given(self, inputs: Floats, sampled: Mapping[int, Floats]) -> Floats:
        """The top's chance with these of the unsolved kinds, even if sampling them took all the time there was."""
        inputs = inputs.copy()
        for kind, chances in sampled.items():
            inputs[:, self._firsts[kind]] = chances, 1 - chances
        return np.asarray(self.above(inputs, Budget)[0])

    def above(self, inputs: Floats, budget: Callable[[], Budget] | None = None) -> Floats:
        """The top's chances of being failed and of working. Raises `Unsolved`."""
        if self._top < 0:
            return np.outer([self._top == TRUE, self._top == FALSE], np.ones(inputs.shape[2])).astype(float)
        if self._top < self.circuit.size:
            return inputs[:, self.rows[self._top]]
        if self._solved is None:
            raise Unsolved
        moments = np.arange(inputs.shape[2], dtype=float)

        def taken(chosen: Floats) -> Floats:
            return np.ascontiguousarray(inputs[:, :, chosen.astype(int)])

        return np.minimum(self._solved.over(moments, taken, self.rows, budget or self._solver.run.budget), 1)

    def at(self, times: Floats) -> Floats:
        at_once = max(1, CELLS_AT_ONCE // (int(self.rows.max(initial=0)) + 1))
        chunks = np.array_split(times, math.ceil(len(times) / at_once))
        return np.concatenate([self.above(self.inputs(chunk)) for chunk in chunks], axis=1)


def _selected(builder: Builder, first: int, patterns: list[int], bit: int) -> int:
    node = TRUE if patterns[-1] >> bit & 1 else FALSE
    for selector, pattern in reversed(list(enumerate(patterns[:-1], first))):
        if pattern >> bit & 1:
            node = builder.gate(OR, [selector, node])
        elif node != FALSE:
            node = builder.gate(AND, [builder.negation(selector), node])
    return node
