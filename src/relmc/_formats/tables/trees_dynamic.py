"""Dynamic gates in a table: the numbers in their rows, and what is said of those that have no output."""

from collections.abc import Mapping
from dataclasses import replace

from relmc._errors import ModelError
from relmc._formats.problems import Place
from relmc._formats.tables.cells import Row
from relmc._formats.tables.numbers import rough_value
from relmc._formats.tables.table import Table
from relmc._formats.tables.trees_kinds import Kind
from relmc._systems.fault_tree import FaultTree, top_gates, wiring_of, with_top
from relmc._systems.formulas import RESTRICTIONS, WITHOUT_OUTPUT


def with_numbers(kind: Kind, table: Table, row: Row) -> Kind:
    """With the probability of a dependency, or the interval and the stages of an inspection."""
    if kind.name == "inspection":
        numbers = {role: float(measure.value) for role, measure in table.measures(row).items()}
        return replace(kind, interval=numbers.get("inspection_interval"), stages=numbers.get("stages") or None)
    if kind.name == "pdep" and (chance := table.measures(row).get("probability")):
        if kind.chance not in (None, float(chance.value)):
            raise ModelError(f"its type gives another probability than its {chance.column.header!r}")
        kind = replace(kind, chance=float(chance.value))
    if kind.name == "fdep" and (chance := table.measures(row).get("probability")) and 0 < chance.value < 1:
        raise ModelError(f"is an FDEP, which always acts, but has a {chance.column.header!r}; for that, write PDEP")
    if kind.is_gate and rough_value(table.cell(row, "inspection_interval")):
        raise ModelError(f"has a value under {table.columns['inspection_interval'].header!r}, but is no inspection")
    if kind.is_gate and rough_value(table.cell(row, "stages")) not in (None, 0, 1):
        raise ModelError(f"is a gate, and {table.columns['stages'].header!r} belongs in the rows of events")
    return kind


def note_outputless(tree: FaultTree, places: Mapping[str, Place]) -> None:
    """Warn of those that act on no top event, and of restrictions that seem to be meant as gates."""
    wiring = wiring_of(tree)
    operators = {name: wiring.formulas[place][0] for name, place in wiring.gates.items()}
    joined = {place for top in top_gates(tree) for place in wiring_of(with_top(tree, top)).order}
    used = {item for _, _, items in wiring.formulas for item in items}
    for name, operator in operators.items():
        if operator in WITHOUT_OUTPUT and wiring.gates[name] not in joined:
            places[name].note(f"{name!r}: none of its inputs is joined to a top event, so it is not used")
        elif operator in RESTRICTIONS and name in used:
            advice = "PAND or AND" if operator == "seq" else "OR"
            places[name].note(
                f"{name!r}: a {operator.upper()} only restricts how its inputs fail and has no output, so it is left "
                f"out of the gates that list it; to count their failure, put them under {advice} as well"
            )
