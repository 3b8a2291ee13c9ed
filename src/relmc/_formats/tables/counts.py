"""A column of counts. A parts list seldom says how like parts are connected, so the gate or block above must."""

from collections.abc import Container, Iterable, Mapping
from typing import Any, NamedTuple

from relmc._errors import ModelError
from relmc._formats.contents import Contents
from relmc._formats.copying import Copies
from relmc._formats.problems import Place
from relmc._formats.source import Reading
from relmc._formats.tables.cells import Row
from relmc._formats.tables.table import Table
from relmc._systems.base import System
from relmc._systems.blocks import Blocks, arrangement_of, consecutive, k_out_of_n, parallel, series, systems_in
from relmc._systems.fault_tree import FaultTree, wiring_of
from relmc._systems.sets import PathSets
from relmc._types import whole


class Count(NamedTuple):
    number: int
    header: str
    place: Place

    def refusal(self, name: str, cause: str) -> ModelError:
        return self.place.error(f"has {self.number:,} under {self.header!r}, but {cause}", name)


def counts_in(rows: Iterable[tuple[Table, str, Row]], reading: Reading) -> dict[str, Count]:
    """With the ones; rows of one name must agree."""
    counts: dict[str, Count] = {}
    for table, name, row in rows:
        if "count" not in table.columns:
            continue
        with reading.problems.catching(table.place(row), name):
            if measure := table.measures(row).get("count"):
                header = measure.column.header
                count = Count(whole(float(measure.value), repr(header)), header, table.place(row))
                if (first := counts.setdefault(name, count)).number != count.number:
                    raise count.refusal(name, f"{first.number:,} at {first.place.where}")
    return counts


def copies_for(counts: Mapping[str, Count], file: str, reading: Reading) -> Copies:
    """One alone keeps its name."""
    copies = Copies({name: count.number for name, count in counts.items() if count.number > 1}, file, reading.limits)
    for name, made in copies.names.items():
        count = counts[name]
        reading.notes.add(
            count.place,
            f"by {count.header!r}, {name!r} stands for {made[0]!r} to {made[-1]!r} among the inputs or parts that "
            "name it, each with all its values",
        )
    return copies


def refuse_clashes(copies: Copies, counts: Mapping[str, Count], taken: Container[str]) -> None:
    try:
        copies.refuse_clashes(taken)
    except ModelError as error:
        name = error.element or ""
        raise counts[name].refusal(name, error.cause) from None


def apply_counts(counts: dict[str, Count], file: str, contents: Contents, reading: Reading) -> None:
    """To a system that is built already. Only where any one copy fails the whole does it say what they mean."""
    for name in counts.keys() & contents.copies.keys():
        if (count := counts.pop(name)).number != len(contents.copies[name]):
            raise count.refusal(name, f"the model has {len(contents.copies[name]):,}")
    if all(count.number == 1 for count in counts.values()):
        return
    system = contents.system
    taken = contents.names() | contents.copies.keys()
    if isinstance(system, FaultTree):
        taken |= {*wiring_of(system).gates, *wiring_of(system).house}
    copies = copies_for(counts, file, reading)
    refuse_clashes(copies, counts, taken)
    try:
        _refuse_tied(contents, copies)
        contents.system = _with_copies(system, copies)
    except ModelError as error:
        name = error.element or ""
        raise counts[name].refusal(name, error.cause) from None
    for name, made in copies.names.items():
        if name in contents.behaviours:
            contents.behaviours |= dict.fromkeys(made, contents.behaviours.pop(name))
    contents.copies |= copies.names


def _refuse_tied(contents: Contents, copies: Copies) -> None:
    for made in contents.copies.values():
        _refuse(made, copies, "is a copy itself")
    for key, value in contents.dependence.items():
        cause = f"the model has it under {key!r}; give it a 'count' in the model file"
        if key in ("copula", "priority"):
            _refuse(value if key == "priority" else copies.names, copies, cause)
        elif isinstance(value, list):
            _refuse((name for group in value for name in group.components), copies, cause)


def _refuse(items: Iterable[Any], copies: Copies, cause: str) -> None:
    if name := next((item for item in items if isinstance(item, str) and item in copies), None):
        raise ModelError(cause, element=name)


def _in_doubt(where: str) -> str:
    return (
        f"{where} like parts may be in series or redundant; give it a 'count' in a model file, put it under an OR "
        "gate or in a series block, or give each part a name"
    )


def _with_copies(system: System, copies: Copies) -> System:
    if isinstance(system, FaultTree):
        return _tree(system, copies)
    if isinstance(system, Blocks):
        return _blocks(system, copies)
    if isinstance(system, PathSets):
        return PathSets(copies.listed(members) for members in system.sets)
    terminals = getattr(system, "terminals", ())
    _refuse([*system.components, *terminals], copies, _in_doubt(f"in a {type(system).__name__} system"))
    return system


def _tree(tree: FaultTree, copies: Copies) -> FaultTree:
    wiring = wiring_of(tree)
    formulas: list[dict[str, Any]] = [{} for _ in wiring.formulas]
    for formula, (operator, k, inputs) in zip(formulas, wiring.formulas, strict=True):
        if operator != "or":
            _refuse(inputs, copies, _in_doubt(f"under a gate of the kind {operator!r}"))
        items = copies.listed(formulas[item] if type(item) is int else item for item in inputs)
        formula |= {operator: k, "of": items} if operator == "at-least" else {operator: items}
    return FaultTree({name: formulas[place] for name, place in wiring.gates.items()}, tree.top, house=wiring.house)


def _blocks(top: Blocks, copies: Copies) -> System:
    built: dict[int, System] = {}
    for system in systems_in(top):
        if not isinstance(system, Blocks):
            built[id(system)] = _with_copies(system, copies)
            continue
        kind, k, parts = arrangement_of(system)
        if kind != "series" and not (kind == "parallel" and len(parts) == 1):
            _refuse(parts, copies, _in_doubt(f"in a {kind} block"))
        items = copies.listed(part if isinstance(part, str) else built[id(part)] for part in parts)
        if kind in ("series", "parallel"):
            built[id(system)] = series(items) if kind == "series" else parallel(items)
        elif kind == "k-out-of-n":
            built[id(system)] = k_out_of_n(k, items)
        else:
            built[id(system)] = consecutive(k, items, circular=kind == "circular")
    return built[id(top)]
