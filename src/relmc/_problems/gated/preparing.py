"""From a dynamic fault tree as it is written to one that is checked, and as nearly static as it can be made."""

from collections.abc import Sequence
from dataclasses import replace

from relmc._errors import ModelError, ModelWarning, warn
from relmc._laws.standard import Fixed
from relmc._logic.activation import with_modules
from relmc._logic.base import Logic
from relmc._logic.circuit import OR, Gate
from relmc._logic.influence import as_static, renumbered, with_open_order
from relmc._logic.ordered import Ordered
from relmc._logic.unordering import unordered
from relmc._model.behaviours import Repairable
from relmc._model.upkeep import Maintained
from relmc._problems.components import Components
from relmc._problems.gated.lowering import grouped_events, stages_of
from relmc._processes.rules import Shocks, Standby

MAX_STAGES = 1000  # of an inspected event, each of which is a component


def ties_of(components: Components) -> list[list[int]]:
    """The groups of events that the model's own rules make depend on each other."""
    found = []
    for rule in components.rules:
        ties = rule.ties()
        found += [list(range(len(components.names)))] if ties is None else [tie.tolist() for tie in ties]
    return found


def prepared(
    tree: Ordered, components: Components, causes: Sequence[tuple[int, ...]], *, perfect: int | None, is_literal: bool
) -> tuple[Logic, Components]:
    """Event i is down while any of `causes[i]` is. If `is_literal`, every dependent is still failed as itself."""
    if components.joint:
        raise ModelError("dynamic gates cannot be combined with dependent lives; use common causes or dependencies")
    _check_restricted(tree, components, causes)
    _check_inspected(tree, components, causes, perfect)
    behaviours = components.behaviours
    mended = bool(tree.inspections) or any(isinstance(each, Repairable | Maintained) for each in behaviours)
    ageless = [event for event, own in enumerate(causes) if all(isinstance(behaviours[i], float) for i in own)]
    tree = _with_causes(with_modules(tree, mended=mended, ageless=ageless), components, causes)
    if perfect is not None:
        spared = [d._replace(dependents=tuple(i for i in d.dependents if i != perfect)) for d in tree.dependencies]
        tree = replace(tree, dependencies=tuple(spared))
    ties = ties_of(components)
    if not is_literal:
        tree, tossed = unordered(tree, ties)
        components = replace(
            components,
            names=(*components.names, *(dependency.name for dependency in tossed)),
            behaviours=(*behaviours, *(dependency.chance for dependency in tossed)),
            owners=components.owners and (*components.owners, *range(len(behaviours), tree.size)),
        )
    if circuit := as_static(tree, [range(tree.size)] if is_literal else ties):
        return circuit, components
    components.require_lives()
    if perfect is None and (dependent := with_open_order(tree)) is not None:
        warn(
            f"{components.names[dependent]!r} can be failed by a dependency at the same moment as another event, and a "
            "gate above them depends on which is first; they fail in the order in which they are listed",
            ModelWarning,
        )
    return tree, components


def _with_causes(tree: Ordered, components: Components, causes: Sequence[tuple[int, ...]]) -> Ordered:
    size = len(components.names)
    if size == tree.size:
        return tree
    split = [event for event, own in enumerate(causes) if len(own) > 1]
    gates = {event: node for node, event in enumerate(split, size)}
    read_as = [gates.get(event, event) for event in range(tree.size)]
    wider = renumbered(tree, size, [Gate(OR, 1, causes[event]) for event in split], read_as)
    # The part of an event that tests never find is dormant when the event is.
    seconds = {owner: part for part, owner in enumerate(components.owners) if owner < tree.size <= part}
    return replace(
        wider,
        dormancy=tuple(wider.dormancy[owner] for owner in components.owners),
        modules=tuple((head, (*own, *(seconds[i] for i in own if i in seconds))) for head, own in wider.modules),
    )


def _check_restricted(tree: Ordered, components: Components, causes: Sequence[tuple[int, ...]]) -> None:
    """A restriction holds an event back by stopping its ageing, which stops no other way of going down."""
    struck: set[int] = set()
    for rule in components.rules:
        if isinstance(rule, Shocks | Standby) and rule.hurries:
            struck.update(member for members in rule.ties() for member in members.tolist())
    for event in tree.restricted:
        behaviour, what = components.behaviours[event], None
        if (isinstance(behaviour, float) and behaviour) or behaviour == Fixed(0):
            what = "is failed from the start with a fixed probability"
        elif event in struck or len(causes[event]) > 1:
            what = "has a common cause, a partial coverage or a chance of not starting"
        elif isinstance(behaviour, Maintained) and any(p and p.duration for p in (behaviour.test, behaviour.replace)):
            what = "has planned outages"
        if what:
            cause = (
                f"{what}, which the seq or mutex above it could not hold back; a pand gate asks for an order instead"
            )
            raise ModelError(cause, element=components.names[event])


def _check_inspected(
    tree: Ordered, components: Components, causes: Sequence[tuple[int, ...]], perfect: int | None
) -> None:
    grouped = grouped_events(components)
    for event in tree.inspecting.keys() - {perfect}:
        behaviour, cause = components.behaviours[event], None
        stages = stages_of(behaviour)
        if (isinstance(behaviour, float) and behaviour) or behaviour == Fixed(0):
            cause = "is inspected, but has a fixed probability where it needs a life"
        elif isinstance(behaviour, Maintained):
            cause = "is inspected by a gate and also maintained by itself; give it one or the other"
        elif len(causes[event]) > 1:
            cause = "is inspected, so its common cause needs a constant rate"
        elif stages > 1 and event in grouped:
            cause = "is inspected in stages, so it cannot also be in a group of spares, shared load or stock"
        elif stages > MAX_STAGES:
            cause = f"is inspected, so it may have at most {MAX_STAGES} stages"
        elif tree.thresholds[event] > stages and behaviour != 0.0:
            cause = (
                f"its threshold is {tree.thresholds[event]}, but its life has {stages} stage{'s' * (stages > 1)}; "
                "a Gamma life of whole shape k is k stages"
            )
        if cause:
            raise ModelError(cause, element=components.names[event])
