"""Between the format's periodic-test and Maintained, where the two mean the same."""

import math

from relmc._errors import ModelError
from relmc._formats.openpsa.laws import PeriodicTest
from relmc._laws.standard import Exponential
from relmc._model.upkeep import Maintained, ProofTest


def tested_behaviour(law: PeriodicTest) -> Exponential | Maintained | None:
    """None if its tests do what a ProofTest does not: break the component, leave it in service, or miss by chance."""
    if law.repair == math.inf:
        return Maintained(law.rate, test=ProofTest(law.period, first=law.first))
    if law.shock:
        return None
    if not (law.repair and law.coverage):  # nothing is ever mended
        return None if law.duration else Exponential(law.rate)
    if law.coverage != 1 or law.restart:  # an uncertain number is never 1, and never 0
        return None
    if law.duration and (law.available or law.test_rate or law.duration == law.period):
        return None
    return Maintained(law.rate, law.repair, test=ProofTest(law.period, first=law.first, duration=law.duration))


def periodic_test_arguments(behaviour: Maintained, name: str) -> tuple[float, ...]:
    """Those of the shortest form that means the same, without the time."""

    def refusal(what: str) -> ModelError:
        return ModelError(f"Open-PSA cannot hold {what}; save as .json or .toml", element=name)

    life, repair, test = behaviour.life, behaviour.repair, behaviour.test
    if behaviour.replace:
        raise refusal("a planned replacement")
    if test is None:
        raise refusal("a present age" if behaviour.age else "a restoration below 1")
    # At a constant rate, an age and a restoration make no difference.
    if not isinstance(life, Exponential):
        raise refusal(f"a test of a {type(life).__name__} life")
    if test.coverage != 1:
        raise refusal("a test with a coverage below 1")
    if repair is None:
        if test.duration:
            raise refusal("a test with a duration and no repair rate")
        return life.rate, test.interval, test.first
    if not isinstance(repair, Exponential):
        raise refusal(f"a test with a {type(repair).__name__} repair")
    if not test.duration:
        return life.rate, repair.rate, test.interval, test.first
    law = PeriodicTest(life.rate, 0, repair.rate, test.interval, test.first, duration=test.duration, available=0)
    return tuple(value if isinstance(value, float) else float(value) for value in vars(law).values())
