"""Initiating events: the event tree that follows each, and how often it happens."""

from collections.abc import Iterable
from dataclasses import field

from relmc._dataclass import dataclass
from relmc._errors import SEVERAL, ModelError, some
from relmc._formats.openpsa.arithmetic import OPERATIONS, Expression, call, is_timed, value_of
from relmc._formats.openpsa.document import REFUSED
from relmc._formats.openpsa.fault_trees import FaultTrees
from relmc._formats.openpsa.frequency_units import RATES, Part, Rates
from relmc._formats.openpsa.names import containing_groups
from relmc._formats.xml_tree import Element
from relmc._uncertain.public import quantity
from relmc._uncertain.varied import Varied
from relmc._units import CLOCKS, plural

FREQUENCIES = {*OPERATIONS, "float", "int", "parameter", "ite", "switch", "basic-event"}


@dataclass(eq=False)
class Initiator:
    """A tree that no initiating event leads to stands as its own."""

    name: str
    element: Element
    tree: Element
    names: frozenset[str] = frozenset()  # its own and those of its groups
    instructions: list[Element] = field(default_factory=list)
    certain: dict[str, bool] = field(default_factory=dict)  # the basic event that it is, for trees that use that too
    frequency: float | None = None
    stated: list[Part] = field(default_factory=list)  # the expression of its frequency, if it holds one
    rates: Rates = field(default_factory=lambda: Rates([], []))

    def multiply(self, factor: Expression, place: Element) -> None:
        if is_timed(factor):
            raise place.error("the frequency of an initiating event cannot depend on the mission time", self.name)
        product = factor if self.frequency is None else call("mul", [self.frequency, factor])
        self.frequency = quantity(product if isinstance(product, Varied) else value_of(product), "its frequency")


def initiators_of(model: FaultTrees) -> list[Initiator]:
    """Those that lead to an event tree, on their own or through a group."""
    definitions = model.definitions
    groups = containing_groups(definitions, "initiating-event")
    found = []
    for name, element in definitions.named["define-initiating-event"].items():
        try:
            linking = [each for each in [element, *groups[element]] if "event-tree" in each.attributes]
            trees = {definitions.find_named("event-tree", each, "event-tree"): None for each in linking}
            if len(trees) > 1:
                choice = some(tree.get("name") for tree in trees)
                raise element.error(f"an initiating event has one event tree, but with its groups this has {choice}")
            if trees:
                names = frozenset(each.get("name") for each in [element, *groups[element]])
                found.append(initiator := Initiator(name, element, next(iter(trees)), names))
                _read_contents(initiator, model)
            else:
                add_study_note(model, element, f"{name!r} leads to no event tree, and is left out", doubtful=True)
        except ModelError as error:
            model.expressions.report(error, element, name)
    return found


def _read_contents(initiator: Initiator, model: FaultTrees) -> None:
    """Editions of the format allow one event or parameter here, or instructions. Any expression will do as well."""
    stated = [child for child in initiator.element.children if child.tag in FREQUENCIES]
    if len(stated) > 1:
        raise stated[1].error("an initiating event has one frequency")
    for child in initiator.element.children:
        if child.tag in ("consequence", "consequence-group"):
            raise child.error("a consequence cannot be an initiating event; link its sequences with <event-tree>")
        if child.tag == "gate":
            initiator.instructions.append(collecting := Element(child.file, child.line or 0, "collect-formula", {}))
            collecting.children = [child]
        elif child.tag not in FREQUENCIES and child.tag not in REFUSED:
            initiator.instructions.append(child)
    for element in stated:
        scope, holder = "", initiator.name
        if element.tag == "basic-event":
            event = model.definitions.events.find(element, "", "basic-event")
            if event is None:
                raise model.definitions.events.undefined(element, "basic-event")
            if event.name in model.gates or not event.element.children:
                raise element.error("needs an expression of its own to be a frequency", event.name)
            initiator.certain[event.name] = True
            element, scope, holder = event.element.only_child("expression"), event.scope, event.name
        initiator.multiply(model.expressions.read(element, scope, holder), element)
        initiator.stated.append((element, scope))


def settle_frequencies(initiators: list[Initiator], collecting: set[Initiator], model: FaultTrees) -> str | None:
    """Gives each a frequency, in one unit for all, whose symbol is returned if any states one.

    Those that are `collecting` begin with an expression, which stays in their probabilities and may be a frequency.
    """
    if bare := [each for each in initiators if each.frequency is None and each not in collecting]:
        is_mixed = len(bare) < len(initiators)
        result = "and added to the frequencies of the others" if is_mixed else "and the results are per demand"
        cause = f"no frequency is given, so it is taken as 1, {result}"
        add_study_note(model, bare[0].element, f"{_listed(bare)}: {cause}", doubtful=is_mixed)
    hidden = [each for each in initiators if each.frequency is None and each in collecting and not each.rates.kept]
    if hidden:
        is_mixed = any(each.stated or each.rates.kept for each in initiators)
        cause = "no frequency is given, so the results are per demand, unless what is collected before the first fork"
        add_study_note(model, hidden[0].element, f"{_listed(hidden)}: {cause} is a frequency", doubtful=is_mixed)
    units = {each: _unit_of(each, model) for each in initiators}
    clock = next((RATES[unit][0] for unit in units.values() if unit), None)
    unitless = [each for each in initiators if not units[each] and each.frequency is not None]
    if unitless and clock:
        cause = f"the frequency has no unit, and is taken to count in {plural(clock)}, as the others do"
        add_study_note(model, unitless[0].element, f"{_listed(unitless)}: {cause}", doubtful=True)
    for each, unit in units.items():
        each.frequency = 1.0 if each.frequency is None else each.frequency
        if unit and clock and (factor := RATES[unit][1] * CLOCKS[clock].hours / CLOCKS[RATES[unit][0]].hours) != 1:
            each.multiply(float(factor), each.element)
            add_study_note(model, each.element, f"{each.name!r}: converted from {unit} to count in {plural(clock)}")
    return clock


def _unit_of(initiator: Initiator, model: FaultTrees) -> str | None:
    units = {element.get("unit"): None for element in initiator.rates.kept}
    lost = {element.get("unit"): None for element in initiator.rates.lost}
    if lost or len(units) > 1:
        doubt = f"comes from {some(lost)} by arithmetic that may change the unit" if lost else f"mixes {some(units)}"
        cause = f"its frequency {doubt}, and is used as written; make it a parameter with a unit of its own"
        add_study_note(model, initiator.element, f"{initiator.name!r}: {cause}", doubtful=True)
    return next(iter(units)) if len(units) == 1 else None


def _listed(initiators: Iterable[Initiator]) -> str:
    return some((each.name for each in initiators), SEVERAL)


def add_study_note(model: FaultTrees, place: Element, message: str, *, doubtful: bool = False) -> None:
    """It bears only on frequencies and their total, so only a study has it. A doubtful one is a warning as well."""
    if model.reading.is_study:
        model.reading.notes.add(place, message)
        if doubtful:
            place.note(message)
