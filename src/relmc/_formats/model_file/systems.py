"""Systems from plain data."""

from graphlib import CycleError, TopologicalSorter
from typing import Any

from relmc._errors import ModelError, loop_text, some, suggestion
from relmc._formats.model_file.syntax import array, choice, keyed, table
from relmc._formats.problems import Problems
from relmc._systems.base import System, distinct_names, name_of
from relmc._systems.blocks import consecutive, k_out_of_n, parallel, series
from relmc._systems.fault_tree import FaultTree
from relmc._systems.formulas import WITHOUT_OUTPUT, check_gate
from relmc._systems.network import Network
from relmc._systems.sets import CutSets, PathSets
from relmc._systems.weighted import MultiValued, Threshold

# The keys that each type needs, and those that it may have.
TYPES = {
    "network": (["edges", "terminals"], ["directed", "fails", "nodes"]),
    "threshold": (["weights", "threshold"], []),
    "k-out-of-n": (["k", "components"], []),
    "consecutive": (["k", "components"], ["circular"]),
    "cut-sets": (["sets"], []),
    "path-sets": (["sets"], []),
    "fault-tree": (["gates"], ["top", "house", "dormancy", "threshold"]),
    "blocks": (["blocks"], ["top"]),
    "multi-valued": (["experiments"], []),
}
BLOCKS = {
    "series": ([], []),
    "parallel": ([], []),
    "k-out-of-n": (["of"], []),
    "consecutive": (["of"], ["circular"]),
}


def read_system(value: Any, problems: Problems, *, inner: bool = False) -> System:
    """A fault tree that leaves its top open gets its first gate with an output, unless it is `inner` to a block."""
    if "type" not in table(value, "the system"):
        keyed(value, "the system", ["type"], {key: None for keys in TYPES.values() for key in [*keys[0], *keys[1]]})
    kind = choice(value["type"], "type of system", TYPES)
    given = keyed(value, f"a {kind} system", ["type", *TYPES[kind][0]], TYPES[kind][1], problems)
    del given["type"]
    match kind:
        case "network":
            return Network(**given)
        case "threshold":
            return Threshold(**given)
        case "cut-sets":
            return CutSets(**given)
        case "path-sets":
            return PathSets(**given)
        case "k-out-of-n":
            return k_out_of_n(given["k"], distinct_names(given["components"], "the system"))
        case "consecutive":
            return consecutive(given["k"], distinct_names(given["components"], "the system"), circular=_circular(given))
        case "fault-tree":
            return _fault_tree(given, problems, inner)
        case "blocks":
            return _blocks(table(given["blocks"], "'blocks'"), given.get("top"), problems)
    rows = [keyed(row, "an experiment", ["value", "components"]) for row in array(given["experiments"], "experiments")]
    return MultiValued([(row["value"], row["components"]) for row in rows])


def _circular(given: dict[str, Any]) -> bool:
    if not isinstance(circular := given.get("circular", False), bool):
        raise ModelError(f"'circular' must be true or false, not {circular!r}")
    return circular


def _fault_tree(given: dict[str, Any], problems: Problems, inner: bool) -> FaultTree:
    gates = table(given["gates"], "'gates'")
    with_output = (name for name, formula in gates.items() if _has_output(formula))
    top = given.get("top", None if inner else next(with_output, None))
    try:
        return FaultTree(
            gates, top, house=given.get("house"), dormancy=given.get("dormancy"), threshold=given.get("threshold")
        )
    except ModelError:
        for name, formula in gates.items():  # FaultTree stops at the first bad one
            with problems.catching():
                check_gate(name, formula)
        raise


def _has_output(formula: Any) -> bool:
    return not isinstance(formula, dict) or formula.keys().isdisjoint(WITHOUT_OUTPUT)


def _blocks(named: dict[str, Any], top: Any, problems: Problems) -> System:
    """Blocks are built after those they name, so that a long chain of them needs no recursion."""
    if not named:
        raise ModelError("'blocks' is empty")
    uses = {name: [part for part in _names(block) if part in named] for name, block in named.items()}
    try:
        order = list(TopologicalSorter(uses).static_order())
    except CycleError as error:
        loop = error.args[1][::-1]
        raise ModelError(f"the blocks form a cycle: {loop_text(loop)}", element=loop[0]) from None
    built: dict[str, System] = {}
    for name in order:
        with problems.catching(element=name):
            part = _block(named[name], built, problems)
            built[name] = part if isinstance(part, System) else series(part)
    if len(built) < len(named):
        problems.raise_any()
    if top is None:
        used = {part for parts in uses.values() for part in parts}
        top, *others = (name for name in named if name not in used)
        if others:
            raise ModelError(f"there are several outermost blocks; set 'top' to one of {some([top, *others])}")
    if (top := name_of(top, "'top'")) not in built:
        raise ModelError(f"the top is not a block{suggestion(top, named)}", element=top)
    return built[top]


def _names(block: Any) -> list[str]:
    pending = [block]
    for part in pending:
        if isinstance(part, dict) and "type" not in part:
            pending += [item for value in part.values() if isinstance(value, list) for item in value]
    return [str(part) for part in pending if not isinstance(part, dict)]


def _block(block: Any, built: dict[str, System], problems: Problems) -> System | str:
    if not isinstance(block, dict):
        return built.get(name := name_of(block, "a block"), name)
    if "type" in block:
        return read_system(block, problems, inner=True)
    kind = next((key for key in block if key in BLOCKS), None)
    if kind is None:
        keyed(block, "a block", [], [*BLOCKS, "of", "circular", "type"])
        raise ModelError(f"a block needs one of the keys {some(BLOCKS)}")
    keyed(block, f"a {kind} block", [kind, *BLOCKS[kind][0]], BLOCKS[kind][1])
    parts = [_block(part, built, problems) for part in array(block.get("of", block[kind]), "the parts of a block")]
    if kind == "consecutive":
        return consecutive(block[kind], parts, circular=_circular(block))
    if kind == "k-out-of-n":
        return k_out_of_n(block[kind], parts)
    return series(parts) if kind == "series" else parallel(parts)
