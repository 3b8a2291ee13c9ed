"""Classes whose methods are written late behave as the standard ones do."""

import dataclasses
import inspect
import itertools

import pytest

from relmc._dataclass import dataclass

NAMES = "eq", "frozen", "kw_only", "repr"
OPTIONS = [dict(zip(NAMES, values, strict=True)) for values in itertools.product([False, True], repeat=len(NAMES))]


def outcome(action):
    try:
        return action()
    except (TypeError, AttributeError) as error:
        return type(error)


def observed(decorator, options):
    checked = []

    @decorator(**options)
    class Pump:
        rate: float
        tags: list = dataclasses.field(default_factory=list, hash=False)
        _: dataclasses.KW_ONLY
        note: str = dataclasses.field(default="", repr=False, compare=False)

        def __post_init__(self):
            checked.append(self.rate)

    @decorator(**options)
    class Spare(Pump):
        dormancy: float = 0.5

    @dataclasses.dataclass(frozen=options["frozen"])
    class Standard(Pump):
        age: float = 0.0

    class Plain(Pump):
        pass

    seen = []
    for kind in (Plain, Spare, Standard, Pump):
        one, like, other = kind(rate=1), kind(rate=1, note="new"), kind(rate=2)
        seen += [str(inspect.signature(kind)), kind.__match_args__, repr(one).split(" at 0x")[0]]
        seen += [one == like, one == other, one == Pump(rate=1), dataclasses.asdict(dataclasses.replace(one, rate=3))]
        seen.append(outcome(lambda one=one, like=like: hash(one) == hash(like)))
        seen.append(outcome(lambda kind=kind: kind(1).rate))
        for name in ("rate", "colour"):
            seen.append(outcome(lambda one=one, name=name: setattr(one, name, 4)))
            seen.append(outcome(lambda one=one, name=name: delattr(one, name)))
    return seen, checked


@pytest.mark.parametrize("options", OPTIONS, ids=str)
def test_it_cannot_be_told_from_the_standard_one(options):
    assert observed(dataclass, options) == observed(dataclasses.dataclass, options)


def test_a_method_of_the_class_itself_stays():
    @dataclass(frozen=True)
    class Valve:
        size: int

        def __eq__(self, other):
            return True

    assert Valve(1) == Valve(2)
    assert hash(Valve(1)) == hash((1,))
