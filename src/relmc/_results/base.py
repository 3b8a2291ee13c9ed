"""What every result can do: print, show itself in a notebook, plot, and turn into plain data."""

import math
from collections.abc import Mapping
from typing import Any, ClassVar, Protocol


class Presenter(Protocol):
    """What shows results. It depends on them, so they know it only by this interface."""

    def text(self, result: "Result") -> str: ...

    def html(self, result: "Result") -> str: ...

    def plot(self, result: "Result", ax: Any) -> Any: ...


class Result:
    """The base of what the questions return."""

    _presenter: ClassVar[Presenter]

    def __str__(self) -> str:
        return self._presenter.text(self)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {str(self).splitlines()[0]}>"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))

    def _repr_html_(self) -> str:
        return self._presenter.html(self)

    def plot(self, ax: Any = None) -> Any:
        """Draw the result.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default in a new figure. A plot of several panels takes the place of these axes.

        Returns
        -------
        matplotlib.axes.Axes
            The axes, or the first panel. `.figure.savefig(path)` saves the plot.

        Examples
        --------
        >>> import relmc
        >>> from matplotlib.figure import Figure
        >>> pair = relmc.Model(relmc.parallel("a", "b"), relmc.Weibull(2, 1000))
        >>> relmc.unreliability(pair, [100, 200, 400]).plot(Figure().subplots()).get_xlabel()
        'time'
        """
        return self._presenter.plot(self, ax)


def present_with(presenter: Presenter) -> None:
    """Called once, when the package is put together."""
    Result._presenter = presenter


def plain(value: Any) -> Any:
    """A value in the types of JSON."""
    if hasattr(value, "to_dict"):
        return value.to_dict()
    if hasattr(value, "tolist"):  # one of NumPy's, which `import relmc` does not wait for
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value
