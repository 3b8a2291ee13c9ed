"""Names that stand for several like components."""

from collections.abc import Container, Iterable, Mapping
from typing import Any

from relmc._errors import ModelError
from relmc._formats.limits import Limits
from relmc._systems.copies import copies


class Copies:
    """Puts copies in the place of their name, within the limits on what is read."""

    def __init__(self, counts: Mapping[str, int], file: str, limits: Limits) -> None:
        limits.check("components", sum(counts.values()), file, "components")
        self.names = {name: copies(name, count) for name, count in counts.items()}
        self._file = file
        self._limits = limits
        self._listed = 0

    def __contains__(self, item: object) -> bool:
        return type(item) in (str, int, float) and str(item) in self.names

    def listed(self, items: Iterable[Any]) -> list[Any]:
        """The items of a list, with each counted name replaced by its copies."""
        found = []
        for item in items:
            if item in self:
                self._listed += len(self.names[str(item)])
                self._limits.check("elements", self._listed, self._file, "copies in all its lists")
                found += self.names[str(item)]
            else:
                found.append(item)
        return found

    def refuse_clashes(self, taken: Container[str], among: Iterable[str] | None = None) -> None:
        """For the copies of all counted names, or of those `among` these."""
        for name in self.names if among is None else among:
            if clash := next((copy for copy in self.names.get(name, ()) if copy in taken), None):
                raise ModelError(f"one of its copies is called {clash!r}, and that name is in use", element=name)
