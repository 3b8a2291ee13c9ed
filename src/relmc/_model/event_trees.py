"""Event trees as users write them, and the gates that their sequences come to."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

from relmc._dataclass import dataclass
from relmc._errors import ModelError
from relmc._logic.circuit import Circuit
from relmc._logic.rewriting import as_circuit
from relmc._model.common_cause import CommonCause
from relmc._model.outcomes import Outcome, says_success
from relmc._naming import public
from relmc._systems.base import FreshNames, System, distinct_names, logic_of, name_of
from relmc._systems.fault_tree import FaultTree, basic_events, gates_from, has_dynamic_gates, with_top
from relmc._uncertain.public import Uncertain, quantity
from relmc_c.runtime.budget import Budget

SYSTEM_WORK = 5e9  # on turning one network or weighted sum into gates


@public
@dataclass(frozen=True, init=False)
class EventSequence:
    """One path through an `EventTree`: the systems that fail on it, and those that work.

    Parameters
    ----------
    name : str
        Different from the others of its event tree.
    fails, works : iterable of names
        Systems of the `Study`, or single components. Those in neither are not asked on this path.
    end_state : str or iterable of str, optional
        What it leads to. Frequencies are added up for each.
    success : bool, optional
        Nothing bad comes of it, so it is shown but is no part of the total. By default that is so if its end state, or
        without one its name, is "OK", "success" or "safe"; and, without an end state, if systems only work on it.

    Examples
    --------
    >>> import relmc
    >>> relmc.EventSequence("S3", works=["trip"], fails=["feed", "bleed"], end_state="core damage").success
    False
    >>> relmc.EventSequence("S2", works=["trip", "bleed"], fails=["feed"], end_state="OK").success
    True
    """

    name: str
    fails: tuple[str, ...]
    works: tuple[str, ...]
    end_states: tuple[str, ...]
    success: bool

    def __init__(
        self,
        name: str,
        *,
        fails: Iterable[Hashable] = (),
        works: Iterable[Hashable] = (),
        end_state: str | Iterable[str] | None = None,
        success: bool | None = None,
    ) -> None:
        name = name_of(name, "a sequence")
        states = [end_state] if isinstance(end_state, str) else () if end_state is None else end_state
        try:
            failing = distinct_names(fails, "the systems that fail", may_be_empty=True)
            working = distinct_names(works, "the systems that work", may_be_empty=True)
            ends = distinct_names(states, "the end states", may_be_empty=True)
        except ModelError as error:
            raise ModelError(str(error), element=name) from None
        for both in (system for system in failing if system in working):
            raise ModelError(f"{both!r} cannot both fail and work", element=name)
        if not isinstance(success, bool | None):
            raise ModelError(f"success must be true or false, not {type(success).__name__}", element=name)
        if success is None:
            success = says_success(name, ends) or (bool(working) and not failing and not ends)
        values = {"name": name, "fails": failing, "works": working, "end_states": ends, "success": success}
        for field, value in values.items():
            object.__setattr__(self, field, value)


@public
@dataclass(frozen=True, init=False)
class EventTree:
    """An initiating event, and the sequences that can follow it. Pass it to `Study`.

    Parameters
    ----------
    name : str
        That of the initiating event.
    frequency : float or Uncertain
        How often it happens, per unit of time. It may be above 1.
    sequences : iterable of EventSequence
        Any two must part at some system, which fails on one and works on the other. Successes may be left out.

    Examples
    --------
    >>> import relmc
    >>> blackout = relmc.EventTree("grid lost", 0.05, [
    ...     relmc.EventSequence("ok", works=["diesels"]),
    ...     relmc.EventSequence("dark", fails=["diesels"], end_state="blackout"),
    ... ])
    >>> study = relmc.Study([blackout], {"diesels": relmc.parallel("a", "b")}, 0.02)
    >>> round(relmc.failure_frequency(study).value, 7)
    2e-05
    """

    name: str
    frequency: float
    sequences: tuple[EventSequence, ...]

    def __init__(self, name: str, frequency: float | Uncertain, sequences: Iterable[EventSequence]) -> None:
        object.__setattr__(self, "name", name_of(name, "an event tree"))
        listed = tuple(sequences) if isinstance(sequences, Iterable) else ()
        object.__setattr__(self, "sequences", listed)
        try:
            object.__setattr__(self, "frequency", quantity(frequency, "an initiating frequency"))
            if not listed or not all(isinstance(sequence, EventSequence) for sequence in listed):
                raise ModelError("an event tree needs a list of at least one EventSequence")
            distinct_names([sequence.name for sequence in listed], "the sequences")
            _check_parting(listed)
        except ModelError as error:
            raise ModelError(str(error), element=self.name) from None


def _check_parting(sequences: Sequence[EventSequence]) -> None:
    """Two sequences that can happen together would count one accident twice."""
    bits: dict[str, int] = {}

    def mask(systems: Iterable[str]) -> int:
        return sum(bits.setdefault(system, 1 << len(bits)) for system in systems)

    earlier: list[tuple[str, int, int]] = []
    for sequence in sequences:
        failing, working = mask(sequence.fails), mask(sequence.works)
        for name, fails, works in earlier:
            if not (failing & works or working & fails):
                raise ModelError(
                    f"{name!r} and {sequence.name!r} never part, so both could follow one initiating event; "
                    "list the systems that work on each, as well as those that fail"
                )
        earlier.append((sequence.name, failing, working))


def gates_of(
    event_trees: Iterable[EventTree], systems: Mapping[str, Any], groups: Sequence[CommonCause]
) -> tuple[FaultTree, list[Outcome], set[str]]:
    """One fault tree with a gate for each sequence, those sequences, and the names of all components."""
    trees = tuple(event_trees) if isinstance(event_trees, Iterable) else (event_trees,)
    if not trees or not all(isinstance(tree, EventTree) for tree in trees):
        raise ModelError("a study needs a list of at least one EventTree")
    distinct_names([tree.name for tree in trees], "the event trees")
    if not isinstance(systems, Mapping):
        raise ModelError(f"the systems of a study must be a mapping by name, not {type(systems).__name__}")
    named = {name_of(name, "systems"): system for name, system in systems.items()}
    asked = {name for tree in trees for sequence in tree.sequences for name in (*sequence.fails, *sequence.works)}
    taken = {*named, *asked, *_components_of(named)}
    fresh = FreshNames(taken)
    gates: dict[str, Any] = {}
    for name, system in named.items():
        if isinstance(system, System):
            gates |= gates_from(_as_circuit(system, name), system.components, name, fresh, stem=f"{name}.gate")
        else:
            gates[name] = system
    outcomes = []
    for tree in trees:
        steps: dict[tuple[int, str, bool], dict[str, Any]] = {}
        order = _order_of(tree)
        for sequence in tree.sequences:
            gates[gate := fresh(sequence.name)] = {"and": [_path(sequence, order, steps)]}
            outcomes.append(
                Outcome(sequence.name, gate, tree.name, tree.frequency, sequence.end_states, sequence.success)
            )
    whole = FaultTree(gates, outcomes[0].gate)
    if has_dynamic_gates(whole):
        raise ModelError("an event tree asks about its systems at one moment, so they cannot have dynamic gates")
    if groups:
        for outcome in outcomes:
            gates[outcome.gate]["and"] += _mentioning(with_top(whole, outcome.gate), groups)
        whole = FaultTree(gates, outcomes[0].gate)
    return whole, outcomes, basic_events(whole)


def _components_of(systems: Mapping[str, Any]) -> set[str]:
    formulas = {name: system for name, system in systems.items() if not isinstance(system, System)}
    found = basic_events(FaultTree(formulas, next(iter(formulas)))) if formulas else set()
    return found.union(*(system.components for system in systems.values() if isinstance(system, System)))


def _as_circuit(system: System, name: str) -> Circuit:
    try:
        circuit = as_circuit(logic_of(system), Budget(SYSTEM_WORK))
    except ModelError as error:
        raise ModelError(error.cause, element=name) from None
    if circuit is None:
        raise ModelError(
            "this system cannot be written as static gates, which an event tree needs: it is a function of your own, "
            "a dynamic fault tree, or a very large network or sum",
            element=name,
        )
    return circuit


def _path(
    sequence: EventSequence, order: Mapping[str, tuple[int, int]], steps: dict[tuple[int, str, bool], dict[str, Any]]
) -> Any:
    """Sequences that begin alike share the formula of that beginning, through `steps`, and so the work on it."""
    formula: Any = True
    for system in sorted([*sequence.works, *sequence.fails], key=order.__getitem__):
        fails = system in sequence.fails
        step = {"and": [formula, system if fails else {"not": system}]}
        formula = steps.setdefault((id(formula), system, fails), step)
    return formula


def _order_of(tree: EventTree) -> dict[str, tuple[int, int]]:
    """The systems that most sequences ask about come first, as they do in a drawing of the tree."""
    counts: dict[str, int] = {}
    for sequence in tree.sequences:
        for system in (*sequence.works, *sequence.fails):
            counts[system] = counts.get(system, 0) + 1
    return {system: (-count, place) for place, (system, count) in enumerate(counts.items())}


def _mentioning(sequence: FaultTree, groups: Sequence[CommonCause]) -> list[Any]:
    """A formula that always holds, and brings in the other members of the groups that the sequence has some of."""
    under = set(sequence.components)
    others: list[str] = []
    while missing := [
        member
        for group in groups
        if not under.isdisjoint(group.components)
        for member in group.components
        if member not in under
    ]:
        under.update(missing)
        others += missing
    return [{"or": [True, *dict.fromkeys(others)]}] if others else []
