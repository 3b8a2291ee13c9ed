"""A figure with its interval."""

from typing import Any

from relmc._dataclass import dataclass
from relmc._naming import public
from relmc._results.base import plain


@public
@dataclass(frozen=True)
class Quantity:
    """A figure with its interval, such as one measure of a component's importance.

    Attributes
    ----------
    value : float
        NaN where it is not defined or could not be had. `float(quantity)` gives it too.
    interval : tuple of float
        Its low and its high end.

    Examples
    --------
    >>> import relmc
    >>> model = relmc.Model(relmc.series("valve", relmc.parallel("a", "b")), {"valve": 0.01}, default=0.05)
    >>> round(float(relmc.importance(model)["valve"].birnbaum), 4)
    0.9975
    """

    value: float
    interval: tuple[float, float]

    def __float__(self) -> float:
        return self.value

    def to_dict(self) -> dict[str, Any]:
        """Plain data that any JSON parser accepts: infinity is written "inf", and NaN as None."""
        return {"value": plain(self.value), "interval": plain(self.interval)}
