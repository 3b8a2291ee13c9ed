"""From Open-PSA documents to one fault tree with several tops."""

from itertools import chain

from relmc._errors import ModelError
from relmc._formats.contents import Contents
from relmc._formats.openpsa.document import read_definitions
from relmc._formats.openpsa.fault_trees import FaultTrees
from relmc._formats.openpsa.names import Definitions
from relmc._formats.openpsa.phases import Phases
from relmc._formats.openpsa.sequences import Sequences
from relmc._formats.openpsa.substitutions import Substitutions
from relmc._formats.problems import Place
from relmc._formats.source import Reading
from relmc._formats.xml_tree import Element
from relmc._systems.fault_tree import FaultTree, top_gates


def read_openpsa(roots: list[Element], reading: Reading) -> Contents:
    definitions = Definitions(read_definitions(roots, reading), reading)
    model = FaultTrees(definitions)
    phases = Phases(model)
    study = Sequences(model)
    substitutions = Substitutions(model)
    model.drop_mere_frequencies()
    sequences = {name: outcome.gate for name, outcome in study.outcomes.items()}
    model.expressions.note_assumptions()
    events = definitions.events.by_name
    gates = {name: None for name, event in events.items() if event.kind == "gate"}
    if not (gates or sequences):
        reading.problems.raise_any()
        raise Place(roots[0].file).error("defines no gate and no event tree; give all the model's files together")
    # Places alone are kept, so that the document's memory is freed.
    elements = {name: event.element for name, event in events.items() if name not in model.behaviours}
    places = {name: Place(at.file, at.line) for name, at in (elements | model.formulas.undeclared).items()}
    first_top = next(chain(sequences.values(), (name for name in gates if not events[name].is_used), gates))

    def built() -> FaultTree:
        try:
            return FaultTree(model.gates, first_top, house=model.house)
        except ModelError as error:
            raise places.get(error.element or "", Place(roots[0].file)).error(error.cause, error.element) from None

    tree = built()
    tops = sequences or {name: name for name in top_gates(tree) if name in gates}
    if (phases or substitutions) and not reading.problems:
        by_phase = phases.add_gates_for(tops)
        substitutions.apply([*tops.values(), *by_phase], gates, phases)
        tree = built()
    labels = {name: event.element.label for name, event in events.items() if event.element.label}
    labels |= {name: label for name, label in (phases.labels | study.labels).items() if label}
    return Contents(
        tree,
        model.behaviours,
        tops=tops,
        places=places,
        undefined=set(model.formulas.undeclared),
        expanded=model.timed_groups,
        time_unit=model.expressions.time_unit,
        outcomes=study.outcomes,
        frequency_unit=study.frequency_unit,
        labels=labels,
    )
