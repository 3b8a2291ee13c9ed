"""Checks that the members of a model's groups can be in them."""

from collections.abc import Mapping, Sequence

from relmc._errors import ModelError, suggestion
from relmc._laws.lives import Life
from relmc._laws.standard import Fixed, as_rates
from relmc._model.behaviours import Behaviour, Repairable, TimeDependent, as_maintained
from relmc._model.common_cause import CommonCause
from relmc._model.dependence import LoadSharing, Spares, Stock
from relmc._model.upkeep import Maintained
from relmc._systems.base import distinct_names

Group = Spares | LoadSharing | CommonCause | Stock


def check_groups(
    known: Mapping[str, Behaviour], priority: Sequence[str], groups: Sequence[Group], *, stops: bool
) -> None:
    for kind in (Spares, LoadSharing, CommonCause, Stock):
        members = [name for group in groups if isinstance(group, kind) for name in group.components]
        distinct_names(members, "the groups", may_be_empty=True)
    for name in [*priority, *(name for group in groups for name in group.components)]:
        if name not in known:
            raise ModelError(f"not a component of the system{suggestion(name, known)}", element=name)
    tied = [name for group in groups if not isinstance(group, CommonCause) for name in group.components]
    for name in [*priority, *tied]:
        if not isinstance(known[name], Life | Repairable | Maintained):
            raise ModelError("needs a life distribution to be in a group or a priority list", element=name)
    for group in groups:
        if isinstance(group, Stock):
            _check_stock(group, known)
        if isinstance(group, CommonCause):
            _check_common_cause(group, known, is_tied=stops or not set(tied).isdisjoint(group.components))


def _check_stock(group: Stock, known: Mapping[str, Behaviour]) -> None:
    for name in group.components:
        behaviour = known[name]
        is_mended = isinstance(behaviour, Maintained) and (behaviour.repair or behaviour.test)
        if not (is_mended or isinstance(behaviour, Repairable)):
            raise ModelError("needs a repair or a test to take parts from a stock", element=name)


def _check_common_cause(group: CommonCause, known: Mapping[str, Behaviour], *, is_tied: bool) -> None:
    first = group.components[0]
    for name in group.components:
        behaviour = known[name]
        if isinstance(behaviour, TimeDependent) or isinstance(_life(behaviour), Fixed):
            raise ModelError(
                "needs a probability, or a life with a hazard, to be in a common-cause group", element=name
            )
        if _life(behaviour) != _life(known[first]):
            cause = f"differs from {first!r}; the members of a common-cause group need the same probability or life"
            raise ModelError(cause, element=name)
        if _coverage(behaviour) != _coverage(known[first]):
            cause = f"differs from {first!r} in the coverage of its test, which a common-cause group must share"
            raise ModelError(cause, element=name)
        if isinstance(behaviour, float) or (isinstance(behaviour, Life) and not is_tied):
            continue
        rates = as_rates(as_maintained(behaviour).life)
        if rates is None or len(rates.rates) > 1:
            raise ModelError(
                "needs a constant failure rate to share shocks, since members that are renewed or that stand still "
                "have no common age; put a component with such a rate in series with it, and group those",
                element=name,
            )


def _life(behaviour: Behaviour) -> object:
    life = behaviour.life if isinstance(behaviour, Repairable | Maintained) else behaviour
    return (as_rates(life) or life) if isinstance(life, Life) else life


def _coverage(behaviour: Behaviour) -> float:
    return behaviour.test.coverage if isinstance(behaviour, Maintained) and behaviour.test else 1.0
