"""The formula of a gate, from its kind and its inputs."""

from decimal import Decimal
from typing import Any

from relmc._errors import ModelError
from relmc._formats.tables.trees_kinds import Kind
from relmc._systems.formulas import DEPENDENCIES, DYNAMIC

COARSEST_SHARE = Decimal("0.01")  # 0.67 may be 2/3, but 0.7 is not
SHARE_DECIMALS = 12  # those beyond are a spreadsheet's rounding


def formula_of(kind: Kind, inputs: list[Any]) -> tuple[Any, list[str]]:
    """With what was assumed in reading it."""
    count = len(inputs)
    if not inputs:
        raise ModelError("is a gate with no inputs")
    if kind.n not in (None, count):
        written = f"{kind.mangled!r} looks like {kind.k}/{kind.n} turned into a date" if kind.mangled else ""
        raise ModelError(f"has {count} inputs, but {written or f'its type counts {kind.n}'}")
    if kind.name == "vote" or (kind.name is None and (kind.k is not None or kind.share)):
        return _vote(kind, inputs)
    if kind.share or kind.k not in (None, {"and": count, "or": 1}.get(kind.name or "")):
        raise ModelError(f"is of the type {str(kind.name).upper()}, which does not go with its k; for a vote, say so")
    if kind.name in DYNAMIC:
        return _dynamic(kind, inputs), []
    match kind.name:
        case "and" | "or":
            return {kind.name: inputs}, []
        case "inhibit":
            if count == 1:
                raise ModelError("is an INHIBIT gate with one input; list its condition among its inputs")
            return {"and": inputs}, []
        case "nand" | "nor":
            return {"not": {kind.name[1:]: inputs}}, []
        case "xor":
            odd = f"an XOR of {count} inputs is true for any odd number of them, not for one alone"
            return {"xor": inputs}, [odd] if count > 2 else []
    if count == 1:
        return {"not": inputs[0]} if kind.name == "not" else inputs[0], []
    if kind.name is None:
        raise ModelError(f"has {count} inputs and no type of gate; write AND, OR or such as 2oo3")
    raise ModelError(f"is of the type {kind.name.upper()}, which takes one input, not {count}")


def _dynamic(kind: Kind, inputs: list[Any]) -> dict[str, Any]:
    if len(inputs) == 1 and kind.name != "inspection":  # the others were left out, or not told apart
        needs = "a trigger and a dependent" if kind.name in DEPENDENCIES else "two or more inputs"
        raise ModelError(f"is of the type {str(kind.name).upper()}, which needs {needs}, but has only {inputs[0]!r}")
    if kind.name == "pdep":
        if kind.chance is None:
            raise ModelError("is a PDEP with no probability; write such as PDEP 0.3, or give it under 'probability'")
        return {"pdep": kind.chance, "of": inputs}
    if kind.name == "inspection":
        if kind.interval is None:
            raise ModelError("is an inspection with no interval; give it in a column 'interval'")
        return {"inspection": kind.interval, "of": inputs} | ({"stages": kind.stages} if kind.stages else {})
    return {str(kind.name): inputs}


def _vote(kind: Kind, inputs: list[Any]) -> tuple[Any, list[str]]:
    n = len(inputs)
    k = _from_share(kind, n) if kind.share else kind.k
    if k is None:
        raise ModelError(f"is a vote with no number; write such as 2/{n} for its type, or add a column 'k'")
    if not 1 <= k <= n:
        raise ModelError(f"is a vote of {k}, which must be from 1 to the number of its inputs, {n}")
    notes = [f"{kind.mangled!r} is taken for {k}/{n}, as a spreadsheet changes it"] if kind.mangled else []
    if_working = n - k + 1
    if kind.counts_failures is None and k != if_working:
        # Whoever counts failures would call these OR and AND, so the other reading is at least as likely.
        if kind.architecture and k in (1, n):
            raise ModelError(
                f"{k}oo{n} is ambiguous: write {k}oo{n}:F if it fails when {k} of its inputs have failed, or "
                f"{k}oo{n}:G if it works while {k} of them work, and so fails with {if_working}"
            )
        notes.append(
            f"a vote counts failures, so this fails when {k} of its {n} inputs have failed; "
            f"write {k}oo{n}:F to confirm that, or {k}oo{n}:G if it works while {k} work"
        )
    return {"at-least": if_working if kind.counts_failures is False else k, "of": inputs}, notes


def _from_share(kind: Kind, n: int) -> int:
    share = Decimal(kind.share or 0)
    last_digit = Decimal(10) ** max(int(share.as_tuple().exponent), -SHARE_DECIMALS)
    fitting = [k for k in range(1, n) if abs(share - Decimal(k) / n) < min(last_digit, COARSEST_SHARE)]
    if len(fitting) != 1 or kind.k not in (None, *fitting):
        raise ModelError(f"{kind.mangled!r} is no clear k/{n} for its {n} inputs; write the vote such as 2oo{n}")
    return fitting[0]
