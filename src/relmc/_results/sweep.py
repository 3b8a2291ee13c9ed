"""One question over the values of one parameter."""

from dataclasses import replace
from typing import Any, overload

from relmc._dataclass import dataclass
from relmc._naming import public
from relmc._results.base import plain
from relmc._results.estimate import Estimate, Estimates


@public
@dataclass(frozen=True, kw_only=True)
class Sweep(Estimates):
    """A sequence of estimates, one for each value of a parameter. The intervals hold one at a time, not all at once.

    Attributes
    ----------
    parameter : str
        Its name, as given.
    parameter_values : tuple of float
        In the order asked.
    parameter_unit : str or None
        Such as "h" for a time and "1/h" for a rate, if the model states its unit of time.
    components : tuple of str
        Those whose behaviour or group the parameter changed; empty for crews, and for a function that makes models.
    question : str
        The name of what was asked.
    time, level : float or None
        What it was asked about. An infinite time is the long run.
    estimates : tuple of Estimate
        In the order of the parameter's values.
    values, intervals : ndarray
        Those of the estimates, of shapes (estimates,) and (estimates, 2).
    converged : bool
        Whether all the estimates are.
    unit, time_unit : str or None
        That of the estimates, and that of the model.

    Examples
    --------
    >>> import relmc
    >>> swept = relmc.sweep(relmc.Model(relmc.parallel("a", "b"), 0.5), "a.q", [0.25, 0.5])
    >>> swept.parameter_values, swept.values.tolist()
    ((0.25, 0.5), [0.125, 0.25])
    """

    parameter: str
    parameter_values: tuple[float, ...]
    parameter_unit: str | None
    components: tuple[str, ...]
    question: str
    time: float | None
    level: float | None
    estimates: tuple[Estimate, ...]

    @overload
    def __getitem__(self, index: int) -> Estimate: ...
    @overload
    def __getitem__(self, index: slice) -> "Sweep": ...
    def __getitem__(self, index: int | slice) -> "Estimate | Sweep":
        if isinstance(index, slice):
            return replace(self, parameter_values=self.parameter_values[index], estimates=self.estimates[index])
        return self.estimates[index]

    def to_dict(self) -> dict[str, Any]:
        """Plain data that any JSON parser accepts: infinity is written "inf", and NaN as None."""
        return {name: plain(getattr(self, name)) for name in (*vars(self), "unit", "time_unit")}
