"""The frequency of a whole study, and what it is made of."""

from collections.abc import Mapping
from dataclasses import field
from typing import Any

from relmc._dataclass import dataclass
from relmc._naming import public
from relmc._results.base import plain
from relmc._results.estimate import Estimate
from relmc._results.quantity import Quantity


@public
@dataclass(frozen=True)
class SequenceFrequency:
    """One sequence of a study.

    Attributes
    ----------
    name, event_tree : str
        Its own, and that of its initiating event.
    end_states : tuple of str
        What it leads to.
    success : bool
        If true, it is no part of the total.
    initiating_frequency : float
        That of its initiating event.
    probability : Quantity
        That it follows the initiating event.
    frequency : Estimate
        The product of the two.

    Examples
    --------
    >>> import relmc
    >>> fire = relmc.EventTree("fire", 0.5, [relmc.EventSequence("spread", fails=["sprinkler", "wall"])])
    >>> (spread,) = relmc.failure_frequency(relmc.Study([fire], {}, 0.25)).sequences
    >>> spread.probability.value, spread.frequency.value
    (0.0625, 0.03125)
    """

    name: str
    event_tree: str
    end_states: tuple[str, ...]
    success: bool
    initiating_frequency: float
    probability: Quantity
    frequency: Estimate

    def to_dict(self) -> dict[str, Any]:
        """Plain data that any JSON parser accepts: infinity is written "inf", and NaN as None."""
        return {name: plain(value) for name, value in (vars(self) | {"frequency": _brief(self.frequency)}).items()}


@public
@dataclass(frozen=True, kw_only=True, repr=False)
class StudyFrequency(Estimate):
    """The total frequency of a study's sequences, successes aside, as an `Estimate` that also breaks down.

    Attributes
    ----------
    by_end_state, by_event_tree, by_sequence : mapping of str to Estimate
        Each by falling frequency. An event tree's leaves out its successes, so those add up to the total. A sequence
        counts under each of its end states, success or not.
    sequences : tuple of SequenceFrequency
        All of them, by falling frequency.
    labels : mapping
        What sequences, initiating events and end states are, in words, for those that have a label.

    Notes
    -----
    The accuracy asked for applies to the total. Where sequences are sampled, each part has an interval of its own, and
    is `converged` only if that is as narrow.

    Examples
    --------
    >>> import relmc
    >>> fire = relmc.EventTree("fire", 0.5, [
    ...     relmc.EventSequence("contained", fails=["sprinkler"], works=["wall"], end_state="damage"),
    ...     relmc.EventSequence("spread", fails=["sprinkler", "wall"], end_state="loss"),
    ... ])
    >>> total = relmc.failure_frequency(relmc.Study([fire], {}, 0.25))
    >>> total.value, {state: part.value for state, part in total.by_end_state.items()}
    (0.125, {'damage': 0.09375, 'loss': 0.03125})
    """

    by_end_state: Mapping[str, Estimate] = field(hash=False)
    by_event_tree: Mapping[str, Estimate] = field(hash=False)
    sequences: tuple[SequenceFrequency, ...]
    labels: Mapping[str, str] = field(default_factory=dict, hash=False)

    @property
    def by_sequence(self) -> Mapping[str, Estimate]:
        return {sequence.name: sequence.frequency for sequence in self.sequences}

    def to_dict(self) -> dict[str, Any]:
        """Plain data that any JSON parser accepts: infinity is written "inf", and NaN as None."""
        own = {name: plain(value) for name, value in vars(self).items() if name not in ("convergence", "_outages")}
        for name in ("by_end_state", "by_event_tree"):
            own[name] = {key: _brief(part) for key, part in getattr(self, name).items()}
        return own


def _brief(part: Estimate) -> dict[str, Any]:
    """Without what it shares with the total."""
    return {name: plain(getattr(part, name)) for name in ("value", "interval", "exact", "converged", "method")}
