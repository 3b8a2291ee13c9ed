"""The rules of a dynamic fault tree, spelled out on its plain data with none of relmc's algorithms.

`wear`, `mend` and `inspect` are all that can happen to a tree. Each gives the chances of the states in which the tree
comes to rest, once the dependents have failed too. `dynamic_solvers` has the chain and the simulator built on them.
"""

from collections import defaultdict
from itertools import product
from math import prod
from typing import Any, NamedTuple

import relmc

SPARE_GATES = ("spare", "csp", "wsp", "hsp")
WITHOUT_OUTPUT = ("fdep", "pdep", "seq", "mutex", "inspection")


class Event(NamedTuple):
    rate: float = 0.0  # of each stage
    stages: int = 1
    repair: Any = None  # a rate or, for the simulator, a frozen law of SciPy's
    probability: float | None = None  # of being failed from time 0
    life: Any = None  # for the simulator, a frozen law in place of the rate; it is one stage

    def behaviour(self):
        if self.probability is not None:
            return self.probability
        life = self.life or (
            relmc.Gamma(self.stages, 1 / self.rate) if self.stages > 1 else relmc.Exponential(self.rate)
        )
        return relmc.Repairable(life, self.repair) if self.repair else life


class Gate(NamedTuple):
    kind: str
    inputs: tuple
    number: float | None  # k of a vote, the probability of a pdep, or the mean interval of an inspection
    stages: int  # of an inspection's interval; 0 if it is fixed


class State(NamedTuple):
    down: frozenset  # events and gates
    worn: frozenset  # (event, the stages it has left), for working events beyond their first stage
    prefixes: frozenset  # (pand, how many of its inputs have failed in order)
    using: frozenset  # (spare gate, its input in use, or None)
    awake: frozenset  # the inputs of spare gates whose modules are active
    pending: frozenset  # (the place of a dependency, a place in its list, that dependent)
    flagged: frozenset  # inspections
    mending: frozenset  # events whose repair is under way


def gate_of(formula):
    (kind,) = formula.keys() - {"of", "stages"}
    if "of" in formula:
        return Gate(kind, tuple(formula["of"]), formula[kind], formula.get("stages", 0))
    return Gate(kind, tuple(formula[kind]), None, 0)


class DynamicTree:
    """Takes what `relmc.FaultTree` does, less nesting and house events, and an `Event` for each basic event."""

    def __init__(self, gates, events, top=None, *, dormancy=None, threshold=None):
        self.formulas = gates
        self.events = events
        self.top = next(iter(gates)) if top is None else top
        self.dormancy = dormancy or {}
        self.threshold = threshold or {}

        written = {name: gate_of(formula) for name, formula in gates.items()}
        silent = {name for name, gate in written.items() if gate.kind in WITHOUT_OUTPUT}
        written = {n: g._replace(inputs=tuple(i for i in g.inputs if i not in silent)) for n, g in written.items()}
        self.gates = {name: written[name] for name in inputs_first(written) if name not in silent}
        self.spares = {name: gate for name, gate in self.gates.items() if gate.kind in SPARE_GATES}
        self.dependencies = [gate for gate in written.values() if gate.kind in ("fdep", "pdep")]
        self.restrictions = [gate for gate in written.values() if gate.kind in ("seq", "mutex")]
        self.inspections = {name: gate for name, gate in written.items() if gate.kind == "inspection"}
        self.inspected = {name for gate in self.inspections.values() for name in gate.inputs}
        self.repairable = bool(self.inspections) or any(event.repair for event in events.values())
        self.modules = self._modules()
        cold_spares = [name for gate in self.spares.values() if gate.kind == "csp" for name in gate.inputs]
        self.cold = set().union(*map(self._subtree, cold_spares))

    def __repr__(self):
        options = f"dormancy={self.dormancy}, threshold={self.threshold}"
        return f"DynamicTree({self.formulas}, {self.events}, {self.top!r}, {options})"

    def model(self):
        tree = relmc.FaultTree(self.formulas, self.top, dormancy=self.dormancy, threshold=self.threshold)
        return relmc.Model(tree, {name: self.events[name].behaviour() for name in tree.components})

    # Modules

    def _subtree(self, name):
        """Down to the spare gates, and including them."""
        if name in self.events or name in self.spares:
            return {name}
        return {name}.union(*map(self._subtree, self.gates[name].inputs))

    def _joined(self, name):
        """Through ordinary gates, up or down."""
        families = [{parent, *gate.inputs} for parent, gate in self.gates.items() if parent not in self.spares]
        found = {name}
        while more := [family for family in families if family & found and not family <= found]:
            found.update(*more)
        return found

    def _modules(self):
        """For each event or gate that can be dormant, the inputs of spare gates whose modules hold it."""
        heads = {name for gate in self.spares.values() for name in gate.inputs}
        always_active = self._subtree(self.top) if self.repairable else self._joined(self.top)
        modules = defaultdict(set)
        for head in heads:
            joined = self._joined(head)
            members = self._subtree(head) if self.repairable or len(joined & heads) > 1 else joined
            for name in members - always_active:
                modules[name].add(head)
        return dict(modules)

    def _active(self, name, awake):
        return name not in self.modules or not self.modules[name].isdisjoint(awake)

    def _awake(self, using, earlier):
        awake = set() if self.repairable else set(earlier)
        while woken := {used for name, used in using.items() if used and self._active(name, awake)} - awake:
            awake |= woken
        return frozenset(awake)

    # One step

    def step(self, before, failing=(), renewed=()):
        """The state after these events have failed or been renewed together, before any dependent follows."""
        failing, renewed = set(failing), set(renewed)
        down = set(before.down) - renewed | failing
        prefixes, using = {}, dict(before.using)
        while True:
            held = dict(using)
            for name, gate in self.gates.items():
                freed = False
                failed = [item in down for item in gate.inputs]
                earlier = [item in down and item in before.down for item in gate.inputs]
                if gate.kind == "pand":
                    length = min(dict(before.prefixes).get(name, 0), [*failed, False].index(False))
                    while length < len(failed) and failed[length] and not earlier[length]:
                        length += 1
                    prefixes[name] = length
                    fails = length == len(failed)
                elif gate.kind == "por":
                    fails = failed[0] and (name in before.down or not any(earlier))
                elif gate.kind in SPARE_GATES:
                    taken = set(using.values()) - {using[name]}
                    using[name] = next((item for item in gate.inputs if item not in down | taken), None)
                    fails = using[name] is None
                    freed = held[name] not in (using[name], None, *down)
                else:
                    fails = sum(failed) >= {"and": len(failed), "or": 1, "at-least": gate.number}[gate.kind]
                down = down | {name} if fails else down - {name}
                # A gate that moves back to a repaired input frees a spare, for the first gate that waits for it.
                if freed:
                    break
            if using == held:
                break

        fresh = down - before.down
        self_announcing = {name for name in failing if self.events[name].repair and name not in self.inspected}
        return State(
            down=frozenset(down),
            worn=frozenset(pair for pair in before.worn if pair[0] not in failing | renewed),
            prefixes=frozenset(prefixes.items()),
            using=frozenset(using.items()),
            awake=self._awake(using, before.awake),
            pending=frozenset(entry for entry in before.pending if entry[-1] not in down),
            flagged=before.flagged | self._watching(fresh),
            mending=before.mending - renewed | self_announcing,
        )

    def _watching(self, names):
        return {name for name, gate in self.inspections.items() if not names.isdisjoint(gate.inputs)}

    def held_back_by(self, state, event):
        """The kinds of restriction that this event would break by failing now."""
        if not self.restrictions:
            return set()
        down, kinds = self.step(state, [event]).down, set()
        for kind, inputs, _, _ in self.restrictions:
            for place, name in enumerate(inputs):
                if name in down - state.down:
                    in_turn = down.issuperset(inputs[:place]) if kind == "seq" else len(down.intersection(inputs)) == 1
                    if not in_turn:
                        kinds.add(kind)
        return kinds

    def speed(self, state, event):
        """How fast it ages."""
        if event in state.down or self.held_back_by(state, event):
            return 0.0
        if self._active(event, state.awake):
            return 1.0
        return self.dormancy.get(event, 0.0 if event in self.cold else 1.0)

    # What follows from a step in no time

    def _come_to_rest(self, before, failing=(), renewed=()):
        after = self.step(before, failing, renewed)
        coins = []
        for order, (kind, (trigger, *dependents), probability, _) in enumerate(self.dependencies):
            if trigger in after.down - before.down:
                struck = {(order, place, name) for place, name in enumerate(dependents) if name not in after.down}
                coins.append({frozenset(struck): 1.0} if kind == "fdep" else coin(struck, probability))
        return mixture(
            (self._fail_dependents(after._replace(pending=after.pending | struck)), chance)
            for struck, chance in tosses(coins)
        )

    def _fail_dependents(self, state):
        for entry in sorted(state.pending):
            kinds = self.held_back_by(state, entry[-1])
            if not kinds:
                return self._come_to_rest(state, [entry[-1]])
            if "mutex" in kinds:
                state = state._replace(pending=state.pending - {entry})
        return {state: 1.0}

    # What can happen

    def starts(self):
        using = {name: gate.inputs[0] for name, gate in self.spares.items()}
        blank = State(*[frozenset()] * len(State._fields))
        new = blank._replace(using=frozenset(using.items()), awake=self._awake(using, ()))
        coins = [coin({name}, event.probability) for name, event in self.events.items() if event.probability]
        return mixture((self._come_to_rest(new, failing), chance) for failing, chance in tosses(coins))

    def wear(self, state, event):
        """The event leaves its present stage."""
        worn = dict(state.worn)
        worn[event] = worn.get(event, 0) + 1
        if worn[event] == self.events[event].stages:
            return self._come_to_rest(state, [event])
        seen = self._watching({event}) if worn[event] == self.threshold.get(event) else set()
        return {state._replace(worn=frozenset(worn.items()), flagged=state.flagged | seen): 1.0}

    def mend(self, state, event):
        """Its repair ends."""
        return self._come_to_rest(state, renewed=[event])

    def renewed_at_once(self, state, inspection):
        listed = self.inspections[inspection].inputs if inspection in state.flagged else ()
        damaged = state.down | dict(state.worn).keys()
        return [name for name in listed if name in self.events and name in damaged and not self.events[name].repair]

    def inspect(self, state, inspection):
        if inspection not in state.flagged:
            return {state: 1.0}
        damaged = state.down | dict(state.worn).keys()
        listed = [name for name in self.inspections[inspection].inputs if name in self.events]
        ordered = {name for name in listed if self.events[name].repair and name in damaged}
        seen = state._replace(flagged=state.flagged - {inspection}, mending=state.mending | ordered)
        return self._come_to_rest(seen, renewed=self.renewed_at_once(state, inspection))


def inputs_first(gates):
    """Depth first, and otherwise as written."""
    order = {}

    def visit(name):
        if name in gates and name not in order:
            for item in gates[name].inputs:
                visit(item)
            order[name] = None

    for name in gates:
        visit(name)
    return list(order)


def coin(members, chance):
    """All of them or none."""
    return mixture([({frozenset(members): 1.0}, chance), ({frozenset(): 1.0}, 1 - chance)])


def tosses(coins):
    """For each way in which the coins can fall, the union of their sets and its chance."""
    for sides in product(*(sides.items() for sides in coins)):
        yield frozenset().union(*(members for members, _ in sides)), prod(chance for _, chance in sides)


def mixture(weighted):
    total = defaultdict(float)
    for chances, weight in weighted:
        for outcome, chance in chances.items():
            total[outcome] += weight * chance
    return {outcome: chance for outcome, chance in total.items() if chance}
