"""Places in files, and the problems found there. Readers carry on after a problem, so that one run shows them all."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from relmc._errors import SEVERAL, ModelError, ModelWarning, some, suggestion, warn

MAX_PROBLEMS = 1000  # more are likelier one fault many times over, and reading on would only take time
MAX_SEARCHES = 20  # for a line or for a name to suggest; each takes a pass over the model
LONGEST_CAUSE = 200  # characters of another library's message, which may quote the whole file


@dataclass(slots=True, eq=False)
class Place:
    file: str
    line: int | None = None

    @property
    def where(self) -> str:
        return f"{self.file}, line {self.line}" if self.line else self.file

    def error(self, cause: str, element: str | None = None) -> ModelError:
        return ModelError(cause, self.file, self.line, element)

    def note(self, message: str) -> None:
        warn(f"{self.where}: {message}", ModelWarning)


class Notes:
    """How the files were read. All of it goes into `Model.notes`, except what is doubtful, which is a warning."""

    def __init__(self) -> None:
        self.lines: list[str] = []
        self._alike: dict[tuple[str, str, bool], tuple[Place, list[str]]] = {}

    def add(self, place: Place, message: str, *, doubtful: bool = False) -> None:
        if doubtful:
            place.note(message)
        else:
            self.lines.append(f"{place.where}: {message}")

    def about(self, name: str, place: Place, message: str, *, doubtful: bool = False) -> None:
        """Held back, so that all the components of which the same is said share one note."""
        self._alike.setdefault((place.file, message, doubtful), (place, []))[1].append(name)

    def release(self) -> None:
        alike, self._alike = self._alike, {}
        for (_, message, doubtful), (place, names) in alike.items():
            self.add(place, f"{some(dict.fromkeys(names), SEVERAL)}: {message}", doubtful=doubtful)


class SeveralProblems(ModelError):
    """Reads as the first of `problems`."""

    problems: tuple[ModelError, ...] = ()


class Problems:
    def __init__(self, file: str) -> None:
        self.locate: Callable[[ModelError], Place] = lambda _: Place(file)  # for a problem that names no place
        self._found: dict[str, ModelError] = {}
        self._file = file
        self._suggestions = 0

    def __bool__(self) -> bool:
        return bool(self._found)

    def add(self, error: ModelError, place: Place | None = None, element: str | None = None) -> None:
        """Record a problem; the place and the element fill in what it does not say itself."""
        if isinstance(error, SeveralProblems):
            raise error
        error.element = error.element or element
        if error.file is None:
            place = place or (self.locate(error) if len(self._found) < MAX_SEARCHES else Place(self._file))
            error.file, error.line = place.file, place.line
        self._found.setdefault(str(error), error)
        if len(self._found) >= MAX_PROBLEMS:
            self.raise_any()

    @contextmanager
    def catching(self, place: Place | None = None, element: str | None = None) -> Iterator[None]:
        try:
            yield
        except ModelError as error:
            self.add(error, place, element)

    def suggestion(self, name: str, known: Iterable[str]) -> str:
        self._suggestions += 1
        return suggestion(name, known) if self._suggestions <= MAX_SEARCHES else ""

    def raise_any(self) -> None:
        if not self._found:
            return
        first, *others = self._found.values()
        if not others:
            raise first from None
        cause = f"{first.cause} (and {len(others):,} more; `relmc check` lists them)"
        error = SeveralProblems(cause, first.file, first.line, first.element)
        error.problems = (first, *others)
        raise error from None
