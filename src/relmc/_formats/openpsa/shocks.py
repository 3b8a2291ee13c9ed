"""The form of a model in which its common-cause groups share out a rate, for questions that follow failures in time.

Members that are never repaired, or are all made new by the same test, come back together if at all. Each of their
group's events is then a component at its share of the rate, in the same tree. Members that are repaired come back one
by one, so they take the place of their gates, in a second tree, and a CommonCause strikes them.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

from relmc._errors import ModelError, ModelWarning, warn
from relmc._formats.contents import Contents, ExpandedGroup
from relmc._formats.openpsa.behaviours import Undecided
from relmc._formats.openpsa.vectorised import Vectorised
from relmc._laws.derived import HazardShare, hazard_share
from relmc._laws.lives import Life
from relmc._laws.standard import Exponential, Weibull
from relmc._model.behaviours import Behaviour, TimeDependent, as_behaviour, as_maintained, repair_of
from relmc._model.common_cause import CommonCause, subsets
from relmc._model.model import Model, behaviours_of, keywords_of, template_of
from relmc._systems.base import FreshNames
from relmc._systems.fault_tree import FaultTree, wiring_of, with_top
from relmc._uncertain.varied import derived, substituted, varied_in


class Shocks:
    """For the contents of a file, once the user's overrides are in."""

    def __init__(self, contents: Contents) -> None:
        self._contents = contents
        self._events: dict[str, Behaviour] = {}  # those that can stay events, at their share of the rate
        self._struck: dict[str, ExpandedGroup] = {}  # the members of groups that need a CommonCause
        self._obstacles: dict[str, str] = {}  # the events that can do neither, and why
        self._shared: set[str] = set()  # all those that no override has touched
        self._narrowings: dict[frozenset[str], tuple[Behaviour, CommonCause | None]] = {}  # which top events share
        self._fixed: dict[str, str] = {}  # the events whose groups lose their uncertainty here
        self._is_sorted = False

    def _sort(self, group: ExpandedGroup) -> None:
        behaviours = self._contents.behaviours
        as_read = {event: k for event, k in group.events.items() if behaviours.get(event) is group.levels[k]}
        self._shared.update(as_read)
        if isinstance(group.whole, Undecided):
            group = replace(
                group,
                whole=substituted(group.whole, float, {}),
                shares={k: float(share) for k, share in group.shares.items()},
            )
            self._fixed |= dict.fromkeys(as_read, group.name)
        if isinstance(group.whole, TimeDependent):
            cause = (
                f"the common-cause group {group.name!r} has no rate to share out as shocks: its distribution is no "
                "exponential, Weibull, GLM with gamma 0, or periodic-test that a ProofTest can stand for"
            )
            self._obstacles |= dict.fromkeys(as_read, cause)
        elif repair_of(group.whole) is None:
            levels = {k: _at_share(group.whole, share) for k, share in group.shares.items()}
            self._events |= {event: levels[k] for event, k in as_read.items()}
        elif len(as_read) == len(group.events) and self._contents.copies.keys().isdisjoint(as_read):
            self._struck |= dict.fromkeys(group.members, group)
        else:
            cause = (
                f"the common-cause group {group.name!r} cannot be taken as shocks, since its members are repaired and "
                "a table has changed only some of its events; change the group in its file"
            )
            self._obstacles |= dict.fromkeys(as_read, cause)

    def form_of(self, model: Model) -> Model | None:
        """None if no such group bears on the model. A ModelError says why there can be no such form."""
        model = template_of(model)
        system = model.system
        assert isinstance(system, FaultTree)
        if not self._is_sorted:
            for group in self._contents.expanded:
                self._sort(group)
            self._is_sorted = True
        shared = [name for name in system.components if name in self._shared]
        if not shared:
            return None
        if cause := next((self._obstacles[event] for event in shared if event in self._obstacles), None):
            raise ModelError(cause)
        for name in dict.fromkeys(self._fixed[event] for event in shared if event in self._fixed):
            warn(f"as shocks, the common-cause group {name!r} is taken at the means of its parameters", ModelWarning)
        behaviours = dict(zip(system.components, behaviours_of(model), strict=True))
        behaviours |= {event: self._events[event] for event in shared if event in self._events}
        causes = list(model.common_cause)
        if any(event not in self._events for event in shared):
            system = self._without_member_gates(system.top)
            for group, members in self._by_group(system.components).items():
                if (key := frozenset(members)) not in self._narrowings:
                    self._narrowings[key] = _narrowed(group, members)
                behaviour, common_cause = self._narrowings[key]
                behaviours |= dict.fromkeys(members, behaviour)
                causes += [common_cause] if common_cause else []
        keywords: dict[str, Any] = keywords_of(model) | {"common_cause": causes}
        return Model(system, [behaviours[name] for name in system.components], **keywords)

    def _by_group(self, components: Collection[str]) -> dict[ExpandedGroup, list[str]]:
        members = defaultdict(list)
        for name in components:
            if name in self._struck:
                members[self._struck[name]].append(name)
        return members

    def _without_member_gates(self, top: str) -> FaultTree:
        if top in self._struck:
            return FaultTree({FreshNames([top])("top"): top})
        return with_top(self._second_tree, top)

    @cached_property
    def _second_tree(self) -> FaultTree:
        """One for all the top events of the file."""
        assert isinstance(self._contents.system, FaultTree)
        wiring = wiring_of(self._contents.system)
        formulas: list[dict[str, Any]] = [{} for _ in wiring.formulas]
        for formula, (operator, k, inputs) in zip(formulas, wiring.formulas, strict=True):
            items = [formulas[item] if type(item) is int else item for item in inputs]
            formula |= {operator: k, "of": items} if operator == "at-least" else {operator: items}
        gates = {name: formulas[place] for name, place in wiring.gates.items() if name not in self._struck}
        return FaultTree(gates, self._contents.system.top, house=wiring.house)


def _narrowed(group: ExpandedGroup, members: list[str]) -> tuple[Behaviour, CommonCause | None]:
    """The behaviour of these members of a group, and the shocks that they share.

    Phi factors can state any shares. They must add up to 1, so the members' rate takes up their sum.
    """
    shares = _shares_among(group.shares, len(members), len(group.members) - len(members))
    total = _total(shares)
    behaviour = _at_share(group.whole, total)
    if not any(shares[1:]):
        return behaviour, None
    return behaviour, CommonCause(members, [share / total for share in shares], model="phi-factor")


def _shares_among(shares: Mapping[int, float], inside: int, outside: int) -> list[float]:
    """For 1, 2... of the members inside: the share that strikes just one given set of them, and any of the others."""
    return [
        _total([share * subsets(outside, level - k) for level, share in shares.items() if 0 <= level - k <= outside])
        for k in range(1, inside + 1)
    ]


def _total(shares: list[float]) -> float:
    return derived(Vectorised("add"), *shares, value=math.fsum(shares))


def _at_share(whole: Behaviour, share: float) -> Behaviour:
    assert not isinstance(whole, float | TimeDependent)
    general = as_maintained(whole)
    return as_behaviour(replace(general, life=_life_at_share(general.life, share)))


def _life_at_share(life: Life, share: float) -> Life:
    """As `hazard_share`, but by arithmetic alone, which keeps the numbers uncertain."""
    if not any(varied_in([life, share])):
        return hazard_share(life, share)
    if isinstance(life, Exponential):
        return Exponential(share * life.rate)
    if isinstance(life, Weibull):
        if life.shape == 1:
            return Exponential(share * (1 / life.scale))
        if isinstance(hazard_share(substituted(life, float, {}), float(share)), Weibull):
            return Weibull(life.shape, life.scale * share ** (-1 / life.shape))
    return HazardShare(life, share)
