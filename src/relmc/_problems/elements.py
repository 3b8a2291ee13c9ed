"""The inputs of a problem: a model's components, the parts that tests never find, and the common causes."""

from collections.abc import Mapping, Sequence
from dataclasses import field, replace

from relmc._dataclass import dataclass
from relmc._laws.lives import Life
from relmc._laws.standard import Exponential, as_rates
from relmc._model.behaviours import Behaviour, Repairable, as_behaviour
from relmc._model.common_cause import CommonCause, common_events, shares_of
from relmc._model.upkeep import Maintained


@dataclass
class Elements:
    """The components come first. Each is down while any of its `causes` is, and `owners` is each element's component.

    A common cause is an element, and its own owner, where it is independent of its members' states. Otherwise it is
    among the `shocks`: a name, the elements that it strikes, and a rate.
    """

    names: list[str]
    behaviours: list[Behaviour]
    causes: list[tuple[int, ...]]
    owners: list[int]
    seconds: dict[int, int] = field(default_factory=dict)  # the part that is never found, of each that has one
    shocks: list[tuple[str, list[int], float]] = field(default_factory=list)

    @staticmethod
    def of(names: Sequence[str], behaviours: Sequence[Behaviour]) -> "Elements":
        return Elements(list(names), list(behaviours), [(i,) for i in range(len(names))], list(range(len(names))))

    def _add(self, name: str, behaviour: Behaviour, owner: int | None = None) -> int:
        number = len(self.names)
        self.names.append(name)
        self.behaviours.append(behaviour)
        self.owners.append(number if owner is None else owner)
        return number

    def add_common_cause(self, group: CommonCause, places: Mapping[str, int], *, as_shocks: bool) -> None:
        """`places` leaves out any member that is to be perfect."""
        members = [places[name] for name in group.components if name in places]
        whole = self.behaviours[members[0]]
        for member in members:
            self.behaviours[member] = _share_of(self.behaviours[member], shares_of(group).get(1, 0.0))
        shared = {share: _share_of(whole, share) for share in shares_of(group).values()}
        for name, failed, share in common_events(group):
            struck = [places[member] for member in failed if member in places]
            if as_shocks:
                self.shocks.append((name, struck, constant_rate(shared[share]) or 0.0))
                continue
            event = self._add(name, shared[share])
            for member in struck:
                self.causes[member] += (event,)

    def split_by_coverage(self) -> None:
        split: dict[Behaviour, tuple[Behaviour, Behaviour]] = {}
        coverages = {}
        for i, behaviour in enumerate(list(self.behaviours)):
            if isinstance(behaviour, Maintained) and behaviour.test and behaviour.test.coverage < 1:
                if behaviour not in split:
                    split[behaviour] = _two_parts(behaviour)
                coverages[i] = behaviour.test.coverage
                self.behaviours[i], never_found = split[behaviour]
                self.seconds[i] = self._add(f"{self.names[i]} (never found)", never_found, self.owners[i])
        if self.seconds:
            self.causes = [(*own, *(self.seconds[i] for i in own if i in self.seconds)) for own in self.causes]
        shocks, self.shocks = self.shocks, []
        for name, struck, rate in shocks:
            coverage = coverages.get(struck[0], 1)
            if rate * coverage:
                self.shocks.append((name, struck, rate * coverage))
            if rate * (1 - coverage):
                self.shocks.append((name, [self.seconds[i] for i in struck], rate * (1 - coverage)))

    def simplify(self) -> None:
        plain: dict[Behaviour, Behaviour] = {}
        for i, behaviour in enumerate(self.behaviours):
            if isinstance(behaviour, Maintained):
                self.behaviours[i] = plain.get(behaviour) or plain.setdefault(behaviour, plainest(behaviour))


def constant_rate(behaviour: Behaviour) -> float | None:
    life = behaviour.life if isinstance(behaviour, Repairable | Maintained) else behaviour
    rates = as_rates(life) if isinstance(life, Life) else None
    return rates.rates[0] if rates and len(rates.rates) == 1 else None


def are_mended_together(behaviours: Sequence[Behaviour]) -> bool:
    """Whether members that a common cause has failed all come back at the same moment, if at all."""
    first, *others = (plainest(each) if isinstance(each, Maintained) else each for each in behaviours)
    if any(other != first for other in others if isinstance(first, Maintained) or not isinstance(other, type(first))):
        return False
    if isinstance(first, Maintained):
        return first.repair is None and not (first.replace and first.replace.age)
    return not isinstance(first, Repairable)


def plainest(behaviour: Maintained) -> Behaviour:
    """The same, without what makes no difference."""
    limit = behaviour.replace.age if behaviour.replace else None
    if limit and not behaviour.life.cdf(limit):
        behaviour = replace(behaviour, life=Exponential(0))
    if as_rates(behaviour.life) and not limit:
        behaviour = replace(behaviour, restoration=1.0, age=0.0)
    if not (behaviour.repair or behaviour.test or behaviour.replace):
        from relmc._laws.derived import remaining

        return remaining(behaviour.life, behaviour.age)
    return as_behaviour(behaviour)


def _share_of(behaviour: Behaviour, share: float) -> Behaviour:
    if isinstance(behaviour, float):
        return share * behaviour
    from relmc._laws.derived import hazard_share

    if isinstance(behaviour, Life):
        return hazard_share(behaviour, share)
    if isinstance(behaviour, Repairable):
        return Repairable(hazard_share(behaviour.life, share), behaviour.repair)
    assert isinstance(behaviour, Maintained)
    return replace(behaviour, life=hazard_share(behaviour.life, share))


def _two_parts(behaviour: Maintained) -> tuple[Behaviour, Behaviour]:
    assert behaviour.test is not None
    life, coverage = behaviour.life, behaviour.test.coverage
    from relmc._laws.derived import hazard_share

    found = replace(behaviour, life=hazard_share(life, coverage), test=replace(behaviour.test, coverage=1.0))
    return found, Maintained(hazard_share(life, 1 - coverage), replace=behaviour.replace, age=behaviour.age)
