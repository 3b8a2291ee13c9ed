"""The errors and warnings that relmc raises."""

import inspect
import warnings
from collections.abc import Iterable, Sequence
from importlib import import_module
from types import FrameType, ModuleType

from relmc._naming import public

KNOWN_SHOWN = 12  # enough for all the keys or options of most things
USUALLY_SHOWN = 8  # names in a list, which then still fits a line or two
SEVERAL = 5  # names, where the list shares its message with others
FEW = 3  # names, where they are only examples or guesses
EXCERPT = 40  # characters of a bad value that a message repeats: enough to find it by
LOOP_SHOWN = 20  # names in a cycle, which may run through a whole model


@public
class RelmcError(Exception):
    """The base of all errors that relmc raises on purpose.

    Examples
    --------
    >>> import relmc
    >>> try:
    ...     relmc.load("missing.toml")
    ... except relmc.RelmcError as error:
    ...     print(error)
    missing.toml: there is no such file
    """


@public
class ModelError(RelmcError, ValueError):
    """A bad model, or a file that cannot be read as one. It is also a `ValueError`.

    Parameters
    ----------
    cause : str
        What is wrong.
    file : str, optional
        The file that holds the fault.
    line : int, optional
        The line in that file, counted from 1.
    element : str, optional
        The component, gate or key at fault.

    Attributes
    ----------
    cause, file, line, element
        As above. The last three say where, as far as that is known, and are otherwise None.

    Examples
    --------
    >>> import relmc
    >>> try:
    ...     relmc.Model(relmc.series("pump", "valve"), {"pump": 0.1, "valve": 2})
    ... except relmc.ModelError as error:
    ...     print(error.element, "|", error.cause)
    valve | a probability must be a number between 0 and 1, not 2
    """

    def __init__(
        self, cause: str, file: str | None = None, line: int | None = None, element: str | None = None
    ) -> None:
        super().__init__(cause)
        self.cause = cause
        self.file = file
        self.line = line
        self.element = element

    def __str__(self) -> str:
        place = [self.file, self.line and f"line {self.line}", self.element and repr(self.element)]
        where = ", ".join(part for part in place if part)
        return f"{where}: {self.cause}" if where else self.cause


@public
class OptionError(RelmcError, ValueError):
    """A bad argument to a question or a method, or to `load` or `save`. It is also a `ValueError`.

    Examples
    --------
    >>> import relmc
    >>> try:
    ...     relmc.load("links.csv", terminal="all")
    ... except relmc.OptionError as error:
    ...     print(error)
    unknown option 'terminal'; did you mean 'terminals'?
    """


@public
class MethodError(RelmcError):
    """The method does not apply to the model.

    Parameters
    ----------
    message : str
        Why it does not.
    alternatives : iterable of str, optional
        The names of the methods that do.

    Attributes
    ----------
    alternatives : tuple of str
        As above.

    Examples
    --------
    >>> import relmc
    >>> lives = relmc.JointLives(lambda rng, count: rng.exponential(1, (count, 2)))
    >>> try:
    ...     relmc.mean_lifetime(relmc.Model(relmc.parallel("a", "b"), lives), method="exact")
    ... except relmc.MethodError as error:
    ...     print("simulation" in error.alternatives)
    True
    """

    def __init__(self, message: str, alternatives: Iterable[str] = ()) -> None:
        super().__init__(message)
        self.alternatives = tuple(alternatives)


@public
class LimitError(RelmcError):
    """A limit on size, work or memory was passed. The message says which, and how to raise it.

    Examples
    --------
    >>> import relmc
    >>> relmc.save(relmc.Model(relmc.series("a", "b", "c"), 0.1), "line.json")
    >>> try:
    ...     relmc.load("line.json", limits={"components": 2})
    ... except relmc.LimitError as error:
    ...     print(error)
    line.json: more than 2 components; raise the limit with limits={'components': N} or --limit components=N
    """


@public
class MissingExtraError(RelmcError, ImportError):
    """An optional dependency is not installed. The message says how to install it. It is also an `ImportError`.

    Examples
    --------
    >>> import relmc
    >>> def plot_if_possible(result):
    ...     try:
    ...         result.plot()
    ...     except relmc.MissingExtraError:
    ...         print(result)
    >>> issubclass(relmc.MissingExtraError, ImportError)
    True
    """


@public
class RelmcWarning(UserWarning):
    """The base of relmc's warnings, by which they can all be filtered at once.

    Examples
    --------
    >>> import warnings
    >>> import relmc
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("ignore", relmc.RelmcWarning)
    ...     network = relmc.Network([("s", "m", "m"), ("m", "t")], ["s", "t"], fails="both")
    """


@public
class AccuracyWarning(RelmcWarning):
    """An answer is less accurate than was asked for, or its interval is in doubt.

    Examples
    --------
    >>> import warnings
    >>> import relmc
    >>> model = relmc.Model(relmc.parallel("a", "b"), 0.1)
    >>> with warnings.catch_warnings(record=True) as caught:
    ...     warnings.simplefilter("always")
    ...     estimate = relmc.failure_probability(model, method="direct", rel_error=1e-9, max_time=0.01)
    >>> estimate.converged, caught[0].category is relmc.AccuracyWarning
    (False, True)
    """


@public
class ModelWarning(RelmcWarning):
    """The model is valid but probably not what was meant, or was read under an assumption.

    Examples
    --------
    >>> import warnings
    >>> import relmc
    >>> with warnings.catch_warnings(record=True) as caught:
    ...     warnings.simplefilter("always", relmc.ModelWarning)
    ...     network = relmc.Network([("s", "m", "m"), ("m", "t")], ["s", "t"], fails="both")
    >>> print(caught[0].message)
    'm': an edge and a node with one name are one component, and fail together
    """


def warn(message: str, category: type[RelmcWarning]) -> None:
    """Warn at the first line outside the package."""
    frame: FrameType | None = inspect.currentframe()
    level = 1
    while frame is not None and frame.f_globals.get("__name__", "").split(".")[0] == "relmc":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def suggestion(name: str, known: Iterable[str]) -> str:
    """A clause that offers the name which a wrong one is a slip for, or else lists those that are known."""
    from relmc._spelling import meant

    names = dict.fromkeys(known)
    if near := meant(name, names)[:FEW]:
        return f"; did you mean {' or '.join(map(repr, near))}?"
    return f"; known: {some(names, KNOWN_SHOWN)}" if names else ""


def some(names: Iterable[str], count: int = USUALLY_SHOWN) -> str:
    listed = list(names)
    shown = ", ".join(map(repr, listed[:count]))
    return shown if len(listed) <= count else f"{shown} and {len(listed) - count:,} more"


def loop_text(names: Sequence[str]) -> str:
    shown = [*names[:LOOP_SHOWN], "..."] if len(names) > LOOP_SHOWN else names
    return " -> ".join(shown)


def require(module: str, extra: str) -> ModuleType:
    try:
        return import_module(module)
    except ImportError as error:
        raise MissingExtraError(f"this needs {module}; install it with: pip install 'relmc[{extra}]'") from error
