"""What a method is, and the few that every kind of question has."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from typing import ClassVar

from relmc._diagrams.compile import MAX_NODES
from relmc._engine.plan import Plan
from relmc._engine.reading import Reading
from relmc._errors import OptionError, suggestion
from relmc._quadrature import EXACT_ERROR
from relmc._types import whole

QUADRATURE = "quadrature"  # what ran, where the exact solver's answer is not exact
MAX_STATES = 5000  # of a Markov chain, whose dense matrices grow as the square of this
NODES_LIMIT = 500_000_000  # that may be asked for: the kernels number nodes in 32 bits


@dataclass(frozen=True)
class Method:
    """The base of the objects that name a method and carry its options."""

    name: ClassVar[str]


@dataclass(frozen=True)
class Auto(Method):
    """Exact where that is cheap; otherwise the method that short pilots show to be fastest."""

    name = "auto"


@dataclass(frozen=True)
class Simulation(Method):
    """`Auto` without the exact solver: a cross-check."""

    name = "simulation"


@dataclass(frozen=True, kw_only=True)
class Exact(Method):
    """A decision diagram, a convolution or a Markov chain, of at most `max_nodes` nodes or `max_states` states."""

    name = "exact"
    max_nodes: int = MAX_NODES
    max_states: int = MAX_STATES

    def __post_init__(self) -> None:
        check_count(self, "max_nodes", high=NODES_LIMIT)
        check_count(self, "max_states")


@dataclass(frozen=True, kw_only=True)
class Direct(Method):
    """Plain Monte Carlo (Kumamoto, section 3). `simplify` merges independent modules first."""

    name = "direct"
    simplify: bool = True


def integrated(value: float, error: float) -> Plan:
    """The answer of a decision diagram and a quadrature, which is exact if its error is past the digits printed."""
    algorithm = "decision diagram and quadrature"
    if error <= EXACT_ERROR * abs(value):
        return Plan.known(Exact.name, value, algorithm=algorithm)
    reading = Reading.known(value).widened(error, error)
    return Plan(QUADRATURE, [], lambda _: reading, {"algorithm": algorithm}, limits=(0.0, math.inf))


def check_count(method: Method, option: str, *, low: int = 1, high: int | None = None) -> None:
    if getattr(method, option) is not None:
        value = whole(getattr(method, option), option, low=low, high=high, error=OptionError)
        object.__setattr__(method, option, value)


def check_choice(method: Method, option: str, choices: Sequence[str]) -> None:
    value = getattr(method, option)
    if value not in choices:
        raise OptionError(f"unknown {option} {value!r} for {method.name}{suggestion(str(value), choices)}")


class Declined(Enum):
    """What a method may answer in place of a plan."""

    TOO_LARGE = "it would take more work or memory than it was allowed"
    ONE_TIME_AT_ONCE = "it is tuned to one time, so the times must be asked for one by one"
