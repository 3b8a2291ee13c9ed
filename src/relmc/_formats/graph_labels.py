"""The other names by which the nodes of a graph file may be given."""

from collections.abc import Iterable, Mapping, Sequence

from relmc._errors import some, suggestion
from relmc._formats.problems import Place


class Labels:
    def __init__(self, labels: Mapping[str, Iterable[str]], file: Place) -> None:
        """`labels` holds those of each node, under its own name."""
        self._names = labels.keys()
        self._file = file
        self._bearers: dict[str, dict[str, None]] = {}
        for name, own in labels.items():
            for label in filter(None, own):
                self._bearers.setdefault(label, {})[name] = None

    def node(self, written: str, what: str) -> str:
        """The node of this name, or else the only one that has it as a label."""
        if written in self._names:
            return written
        bearers = self._bearers.get(written, {})
        if not bearers:
            offer = suggestion(written, [*self._bearers, *self._names])
            raise self._file.error(f"{what} is not a node{offer}", written)
        if len(bearers) > 1:
            raise self._file.error(
                f"{what} is the label of several nodes; give one of the ids {some(bearers)}", written
            )
        return next(iter(bearers))

    def note_mixture(self, written: Sequence[str]) -> None:
        """Say where one name is found only among the labels, and another could be a label too but is not taken so."""
        aliases = [name for name in written if name not in self._names]
        if not aliases:
            return
        for name in written:
            if others := self._rivals(name):
                self._file.note(
                    f"{name!r} is taken as the node of that name, though {aliases[0]!r} is none; read in the same "
                    f"way, it would be the node {some(others)}"
                )

    def note_rivals(self, written: Iterable[str]) -> None:
        """Say where a node's id is also the label of another."""
        for name in written:
            if rivals := self._rivals(name):
                self._file.note(f"{name!r} is taken as the id of a node, not as the label of the node {some(rivals)}")

    def _rivals(self, name: str) -> list[str]:
        """The other nodes that have this node's name as a label."""
        return [other for other in self._bearers.get(name, ()) if other != name] if name in self._names else []
