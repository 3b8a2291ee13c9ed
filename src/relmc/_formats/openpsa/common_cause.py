"""Common-cause groups. Each member becomes a gate over one event for each set of members that can fail together."""

import math
from collections.abc import Iterable
from itertools import combinations

from relmc._dataclass import dataclass
from relmc._errors import suggestion
from relmc._formats.contents import ExpandedGroup
from relmc._formats.openpsa.arithmetic import Expression, at_means, call, is_timed, is_uncertain, value_of
from relmc._formats.openpsa.behaviours import behaviour_of
from relmc._formats.openpsa.document import integer
from relmc._formats.openpsa.expressions import Expressions
from relmc._formats.openpsa.names import Definition, Namespace
from relmc._formats.xml_tree import Element
from relmc._model.common_cause import LONGEST_LABEL, MODELS, SUM_TOLERANCE, level_shares, lowest_level, subsets
from relmc._uncertain.public import quantity


@dataclass
class Group:
    element: Element
    scope: str
    members: list[Definition]

    @classmethod
    def declare(cls, element: Element, scope: str, private: bool, events: Namespace) -> "Group":
        """Members that are not defined elsewhere are defined by the group."""
        parts = [child.tag for child in element.children]
        if sorted(parts) not in (["distribution", "factors", "members"], ["distribution", "factor", "members"]):
            raise element.error("a common-cause group holds <members>, <distribution> and <factors>, once each")
        members = []
        for reference in element.children[parts.index("members")].children:
            if reference.tag != "basic-event":
                raise reference.error(f"the members of a group are basic events, not <{reference.tag}>")
            member = events.find(reference, scope, "basic-event")
            if member is None or (private and member.scope != scope and member.element.tag == "basic-event"):
                member = events.define(reference, "basic-event", scope, private)
            members.append(member)
        if len(set(members)) < max(len(members), 2):
            raise element.error("a common-cause group needs two or more members, all different")
        return cls(element, scope, members)

    def _part(self, *tags: str) -> Element:
        return next(child for child in self.element.children if child.tag in tags)

    def expanded(self, expressions: Expressions) -> ExpandedGroup:
        """With the levels at which members can fail. Its events are still to be named."""
        name = self.element.get("name")
        total = expressions.read(self._part("distribution").only_child("expression"), self.scope, name)
        whole = behaviour_of(total)
        for member in self.members:
            if not member.element.children:
                continue
            own = expressions.read(member.element.children[0], member.scope, member.name)
            if at_means(own) != at_means(total):
                cause = f"may have its own probability or that of the group at {self.element.where}; give only one"
                raise member.element.error(cause, member.name)
            if is_uncertain(own) and own != total:
                member.element.note(f"{member.name!r} takes the distribution of {name!r}, and not its own deviates")
        shares = {k: share for k, share in self._shares(expressions).items() if share > 0}
        levels = {k: behaviour_of(_scaled(total, share)) for k, share in shares.items()}
        return ExpandedGroup(name, [member.name for member in self.members], whole, shares, levels)

    def _shares(self, expressions: Expressions) -> dict[int, float]:
        model = self.element.get("model")
        if model not in MODELS:
            raise self.element.error(f"unknown common-cause model {model!r}{suggestion(model, MODELS)}")
        factors = self._factors(expressions, lowest_level(model))
        if model == "beta-factor":
            self._check_beta(factors)
        elif model != "MGL":
            self._check_fractions(factors)
        elif max(factors) > len(factors) + 1:
            raise self.element.error("the MGL model needs a factor for each level from 2 up to the last given")
        return level_shares(model, len(self.members), factors)

    def _check_beta(self, factors: dict[int, float]) -> None:
        if len(factors) > 1:
            raise self.element.error("the beta-factor model takes one factor")
        (level,) = factors
        if level != (size := len(self.members)) and self._states_levels():
            self.element.note(
                f"the beta factor of {self.element.get('name')!r} has the level {level}, but is taken to fail all "
                f"{size} members at once; for failures of {level} of them, use the MGL or the alpha-factor model"
            )

    def _check_fractions(self, factors: dict[int, float]) -> None:
        if missing := [k for k in range(1, max(factors)) if k not in factors]:
            self.element.note(f"{self.element.get('name')!r} has no factor at level {missing[0]}, which is taken as 0")
        if abs((total := math.fsum(factors.values())) - 1) > SUM_TOLERANCE:
            if not total:
                raise self.element.error("the factors are all 0")
            self.element.note(f"the factors of {self.element.get('name')!r} add up to {total:g}, not 1")

    def _states_levels(self) -> bool:
        part = self._part("factor", "factors")
        return any("level" in factor.attributes for factor in [part, *part.children])

    def _factors(self, expressions: Expressions, lowest: int) -> dict[int, float]:
        part = self._part("factor", "factors")
        size = len(self.members)
        factors: dict[int, float] = {}
        level = lowest - 1
        for factor in part.children if part.tag == "factors" else [part]:
            if factor.tag != "factor":
                raise factor.error(f"expected <factor>, not <{factor.tag}>")
            level = integer(factor, "level", lowest, size) if "level" in factor.attributes else level + 1
            if level in factors or level > size:
                raise factor.error(f"one factor too many, at level {level} of a group of {size}")
            holder = f"{self.element.get('name')}[factor {level}]"
            value = expressions.read(factor.only_child("expression"), self.scope, holder)
            if is_timed(value) or not 0 <= value_of(value) <= 1:
                raise factor.error("a factor must be a constant between 0 and 1")
            if value_of(value) in (0, 1):  # which decides what events there are
                value = expressions.fixed(value, factor, "a common-cause factor of 0 or 1")
            factors[level] = quantity(value, "a common-cause factor", high=1)
        if not factors:
            raise part.error("a common-cause group needs at least one factor")
        return factors

    def count(self, levels: Iterable[int]) -> int:
        return sum(subsets(len(self.members), k) for k in levels)

    def events(self, level: int) -> list[tuple[str, tuple[str, ...]]]:
        """Each event's label, and the members that it fails."""
        members = [member.name for member in self.members]
        if level == len(members) > LONGEST_LABEL:
            return [("all", tuple(members))]
        return [(" ".join(failed), failed) for failed in combinations(members, level)]


def _scaled(total: Expression, share: float) -> Expression:
    return total if float(share) == 1 else call("mul", [share, total])
