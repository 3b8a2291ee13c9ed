"""What is left of a model's dependence under one of its gates."""

from collections.abc import Collection, Mapping
from typing import Any

from relmc._errors import ModelError, some
from relmc._model.common_cause import CommonCause

GROUPS = {
    "spares": "group of spares",
    "load_sharing": "load-sharing group",
    "common_cause": "common-cause group",
    "stock": "stock",
}


def dependence_under(gate: str, components: Collection[str], dependence: Mapping[str, Any]) -> dict[str, Any]:
    """Keywords of `Model`. They are refused where a component outside the gate bears on those under it."""
    if whole := [key for key in dependence if key not in GROUPS]:
        raise ModelError(f"{some(whole)}: of the whole tree, and not of this gate", element=gate)
    found: dict[str, Any] = {}
    for key, groups in dependence.items():
        for group in groups:
            inside = [name for name in group.components if name in components]
            if len(inside) == len(group.components):
                found.setdefault(key, []).append(group)
            elif isinstance(group, CommonCause) and group.model == "beta-factor":
                # Its one common event is the same for any of its members; for one alone it is a part of its own share.
                if len(inside) > 1:
                    found.setdefault(key, []).append(CommonCause(inside, group.factors))
            elif inside:
                outside = [name for name in group.components if name not in components]
                cause = (
                    f"{inside[0]!r} shares a {GROUPS[key]} with {some(outside)}, of the whole tree and not of this gate"
                )
                raise ModelError(cause, element=gate)
    return found
