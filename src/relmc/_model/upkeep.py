"""How a component is kept up: proof tests, replacement, and repairs that leave some age."""

from dataclasses import KW_ONLY
from numbers import Real
from typing import Any

from relmc._dataclass import dataclass
from relmc._errors import ModelError
from relmc._laws.lives import Life
from relmc._laws.scipy_lives import as_life
from relmc._laws.standard import Exponential, Fixed, PiecewiseRate
from relmc._naming import public
from relmc._uncertain.public import Uncertain, quantity


@public
@dataclass(frozen=True, init=False)
class ProofTest:
    """Periodic tests, until the next of which a failure stays hidden. Pass it to `Maintained` as its `test`.

    Parameters
    ----------
    interval : float
        From the start of one test to the start of the next.
    first : float, optional
        When the first starts; by default after one interval. Give channels different ones to stagger their tests.
    duration : float, default 0
        For so long the component is out of service: it is down, and neither ages nor fails.
    coverage : float, default 1
        The share of the hazard whose failures a test finds. The component is then two parts in series, with this share
        of the hazard and with the rest. The second is never found, and only a `Replacement` renews it.

    Notes
    -----
    The repair starts when the test ends; failures found together wait for parts and crews in the order in which they
    came. A test does not renew a working component, and one that is waiting for repair, under repair or being replaced
    skips it. One that is due at the very time asked about has not yet begun.

    Examples
    --------
    >>> import math
    >>> import relmc
    >>> valve = relmc.Maintained(1e-6, test=relmc.ProofTest(8760))
    >>> print(relmc.unavailability(relmc.Model(relmc.series("valve"), valve), math.inf, average=True))
    0.00436724 (exact)
    """

    interval: float
    first: float
    duration: float
    coverage: float

    def __init__(
        self, interval: float, *, first: float | None = None, duration: float = 0.0, coverage: float = 1.0
    ) -> None:
        interval = quantity(interval, "the interval between tests", strict=True)
        object.__setattr__(self, "interval", interval)
        object.__setattr__(self, "first", interval if first is None else quantity(first, "the time of the first test"))
        object.__setattr__(self, "duration", quantity(duration, "the duration of a test"))
        object.__setattr__(self, "coverage", quantity(coverage, "the coverage of a test", high=1))
        if self.duration >= interval:
            raise ModelError(f"a test that takes {self.duration:g} must be shorter than its interval, {interval:g}")


@public
@dataclass(frozen=True, kw_only=True)
class Replacement:
    """Planned renewal, by age or by the calendar. Pass it to `Maintained` as its `replace`.

    Parameters
    ----------
    age : float, optional
        The component is replaced when it reaches this age. A cold spare does not age, and a hidden failure does not
        stop the count.
    every : float, optional
        It is replaced at the multiples of this time, whatever its state: a repair under way is given up.
    duration : float, default 0
        For so long it is down.

    Notes
    -----
    Give `age` or `every`. A replacement needs no crew and takes no part from a `Stock`. One that is due at the very
    time asked about has not yet begun.

    Examples
    --------
    >>> import math
    >>> import relmc
    >>> policy = relmc.Replacement(age=4000, duration=4)
    >>> pump = relmc.Maintained(relmc.Weibull(3, 10_000), relmc.Fixed(72), replace=policy)
    >>> print(f"{relmc.unavailability(relmc.Model(relmc.series('pump'), pump), math.inf).value:.5f}")
    0.00208
    """

    age: float | None = None
    every: float | None = None
    duration: float = 0.0

    def __post_init__(self) -> None:
        if (self.age is None) == (self.every is None):
            raise ModelError("a replacement needs either 'age' or 'every', and not both")
        object.__setattr__(self, "duration", quantity(self.duration, "the duration of a replacement"))
        if self.age is not None:
            object.__setattr__(self, "age", quantity(self.age, "the age at replacement", strict=True))
            return
        every = quantity(self.every, "the time between replacements", strict=True)
        object.__setattr__(self, "every", every)
        if self.duration >= every:
            raise ModelError(
                f"a replacement that takes {self.duration:g} must be shorter than the time between two, {every:g}"
            )


@public
@dataclass(frozen=True, init=False)
class Maintained:
    """A component that is tested, replaced on a plan, repaired imperfectly, or not new at the start.

    Parameters
    ----------
    life : distribution or float
        The time to failure from new. A number is a failure rate.
    repair : distribution or float, optional
        The time that a repair takes. A number is a repair rate. Without it, a failure that a test finds is mended at
        once and needs no crew, and any other lasts until the component is replaced.
    test : ProofTest, optional
        Failures stay hidden until the next test.
    replace : Replacement, optional
        When it is made new whether it has failed or not.
    restoration : float, default 1
        A repair multiplies the age by 1 less this: 1 leaves the component as new, and 0 as it was before it failed.
    age : float, default 0
        Its age at time 0, when it is known to work.

    Attributes
    ----------
    life, repair, test, replace, restoration, age
        As given. A rate has become an `Exponential`.

    Examples
    --------
    >>> import relmc
    >>> channel = relmc.Maintained(2.5e-6, relmc.Fixed(8), test=relmc.ProofTest(8760))
    >>> trip = relmc.Model(relmc.k_out_of_n(2, "a", "b", "c"), channel)
    >>> print(f"{relmc.unavailability(trip, 87_600, average=True).value:.2e}")
    4.68e-04
    """

    life: Life
    repair: Life | None
    _: KW_ONLY
    test: ProofTest | None
    replace: Replacement | None
    restoration: float
    age: float

    def __init__(
        self,
        life: Any,
        repair: Any = None,
        *,
        test: ProofTest | None = None,
        replace: Replacement | None = None,
        restoration: float = 1.0,
        age: float = 0.0,
    ) -> None:
        if not isinstance(test, ProofTest | None):
            raise ModelError(f"the test must be a ProofTest, not {type(test).__name__}")
        if not isinstance(replace, Replacement | None):
            raise ModelError(f"replace must be a Replacement, not {type(replace).__name__}")
        mending = None if repair is None else as_law(repair, "repair", "a maintained component")
        if mending == Exponential(0) and test:
            raise ModelError("a test goes with no repair rate of 0: what it found would never be mended")
        object.__setattr__(self, "life", as_law(life, "life", "a maintained component"))
        object.__setattr__(self, "repair", None if mending == Exponential(0) else mending)
        object.__setattr__(self, "test", test)
        object.__setattr__(self, "replace", replace)
        object.__setattr__(self, "restoration", quantity(restoration, "the restoration", high=1))
        object.__setattr__(self, "age", quantity(age, "the present age"))
        self._refuse_what_has_no_meaning()

    def _refuse_what_has_no_meaning(self) -> None:
        life = self.life
        if life == Fixed(0) and (self.test or self.replace):
            raise ModelError("a life of no time cannot be tested or replaced; give the probability 1 instead")
        if self.restoration < 1 and not (self.repair or self.test):
            raise ModelError("a restoration needs a repair or a test")
        if isinstance(life, Fixed) and self.restoration < 1:
            raise ModelError("a restoration below 1 needs a life with a hazard, not a fixed one")
        if isinstance(life, Fixed) and self.test and self.test.coverage < 1:
            raise ModelError("a coverage below 1 needs a life with a hazard, not a fixed one")
        if isinstance(life, PiecewiseRate) and self.age:
            raise ModelError("a present age goes with no PiecewiseRate, whose rate follows the mission and not an age")
        if self.age and not life.sf(self.age) > 0:
            raise ModelError(f"its life never lasts to its present age, {self.age:g}")


def as_law(value: object, role: str, owner: str) -> Life:
    """A life or a repair, given as a distribution or as a rate."""
    if isinstance(value, Real | Uncertain):
        return Exponential(quantity(value, "the failure rate" if role == "life" else f"the {role} rate"))
    law = as_life(value)
    if law is None:
        raise ModelError(f"the {role} of {owner} must be a distribution or a rate")
    return law
