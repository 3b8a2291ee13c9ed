"""A risk study: the sequences of its event trees, each with its initiating frequency and its end states."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from types import MappingProxyType
from typing import Any

from relmc._dataclass import dataclass
from relmc._errors import ModelError, OptionError, some, suggestion
from relmc._model.common_cause import CommonCause
from relmc._model.event_trees import EventTree, gates_of
from relmc._model.model import Model, attach_outcome, keywords_of, model_with, template_of
from relmc._model.outcomes import Outcome
from relmc._naming import public
from relmc._systems.fault_tree import FaultTree, with_top, with_tops
from relmc._uncertain.varied import Varied, substituted
from relmc._units import as_time_unit


@dataclass(frozen=True, eq=False)
class Section:
    """Sequences that share their gates and the behaviours of their events, as those of one file do.

    The system of the `model` is a fault tree that has the gates of all the `outcomes` for its tops.
    """

    model: Model
    outcomes: tuple[Outcome, ...]

    @staticmethod
    def of(tree: FaultTree, components: Any, outcomes: Iterable[Outcome], **keywords: Any) -> "Section":
        """`keywords` are those of `Model`. Components given by name may include some that no sequence reads."""
        outcomes = tuple(outcomes)
        system = with_tops(tree, [outcome.gate for outcome in outcomes])
        if hasattr(components, "items"):
            components = {name: components[name] for name in system.components if name in components}
        return Section(Model(system, components, **keywords), outcomes)

    def model_of(self, outcome: Outcome, frequency_unit: str | None) -> Model:
        whole = template_of(self.model)
        assert isinstance(whole.system, FaultTree)
        system = with_top(whole.system, outcome.gate)
        known, under = whole.components, set(system.components)
        keywords: dict[str, Any] = {
            **keywords_of(whole),
            "common_cause": [group for group in whole.common_cause if not under.isdisjoint(group.components)],
            "name": outcome.name,
            "initiating_frequency": outcome.frequency,
            "frequency_unit": frequency_unit,
        }
        model = Model(system, [known[name] for name in system.components], **keywords)
        attach_outcome(model, outcome)
        return model


@public
class Study:
    """Event trees, with the systems that they ask about and the behaviours of those systems' components.

    `load_study` reads one from files. `failure_frequency`, `importance`, `minimal_cut_sets` and `uncertainty` take it
    in place of a model.

    Parameters
    ----------
    event_trees : iterable of EventTree
        One for each initiating event.
    systems : mapping
        What the sequences name. Each is a `System`, or a formula of `FaultTree` over other systems and components. A
        name that is not among them is a component. Systems that name the same component share it.
    components : behaviour or mapping
        One behaviour for all, or a mapping by name, as in `Model`.
    default : behaviour, optional
        For the components that a mapping leaves out.
    common_cause : sequence of CommonCause, optional
        Groups whose members can fail together, in one system or across several.
    labels : mapping, optional
        What each component, sequence or initiating event is, in words.
    name : str, optional
        The name that results carry.
    time_unit : str, optional
        The unit of the components' times and rates.
    frequency_unit : str, optional
        The unit of time that the initiating frequencies count in, such as "y". The `time_unit` says nothing of it.

    Notes
    -----
    A sequence's frequency is that of its initiating event times the probability that its systems fail and work as it
    says, all at one moment. Success branches and shared components are counted exactly.

    Examples
    --------
    >>> import relmc
    >>> leak = relmc.EventTree("leak", 0.03, [
    ...     relmc.EventSequence("dry", works=["drain"], success=True),
    ...     relmc.EventSequence("wet", fails=["drain"], works=["alarm"], end_state="damage"),
    ...     relmc.EventSequence("sunk", fails=["drain", "alarm"], end_state="loss"),
    ... ])
    >>> systems = {"drain": relmc.parallel("sump", "bilge")}
    >>> study = relmc.Study([leak], systems, {"sump": 0.1, "bilge": 0.2, "alarm": 0.01}, frequency_unit="y")
    >>> study.end_states
    ('damage', 'loss')
    >>> print(relmc.failure_probability(study["sunk"]))
    2e-04 (exact)
    """

    def __init__(
        self,
        event_trees: Iterable[EventTree],
        systems: Mapping[str, Any],
        components: Any,
        *,
        default: Any = None,
        common_cause: Iterable[CommonCause] = (),
        labels: Mapping[Hashable, str] | None = None,
        name: str | None = None,
        time_unit: str | None = None,
        frequency_unit: str | None = None,
    ) -> None:
        groups = tuple(common_cause) if isinstance(common_cause, Iterable) else (common_cause,)
        if not all(isinstance(group, CommonCause) for group in groups):
            raise ModelError("expected a list of CommonCause groups")
        tree, outcomes, events = gates_of(event_trees, systems, groups)
        if hasattr(components, "items"):
            components = {str(key): value for key, value in components.items()}
            for unknown in (name for name in components if name not in events):
                raise ModelError(f"not a component of any system{suggestion(unknown, events)}", element=unknown)
        elif isinstance(components, Iterable):
            raise ModelError("the components of a study are one behaviour for all, or a mapping by name")
        under = set(with_tops(tree, [outcome.gate for outcome in outcomes]).components)
        keywords = {"default": default, "labels": labels, "time_unit": time_unit}
        # A group of systems that no sequence asks about is left out; one of unknown names is left for Model to refuse.
        read = [group for group in groups if under & {*group.components} or not events >= {*group.components}]
        section = Section.of(tree, components, outcomes, common_cause=read, **keywords)
        self._assemble([section], name, frequency_unit, ())

    def _assemble(
        self, sections: Sequence[Section], name: str | None, frequency_unit: str | None, notes: Iterable[str]
    ) -> None:
        self._sections = _with_distinct_names(sections)
        self._name = name
        self._notes = tuple(notes)
        units = {section.model.time_unit for section in sections} - {None}
        if len(units) > 1:
            raise ModelError(f"the files of a study must have one unit of time, not {some(sorted(map(str, units)))}")
        self._time_unit = next(iter(units), None)
        self._frequency_unit = None if frequency_unit is None else as_time_unit(frequency_unit)

    @cached_property
    def _places(self) -> dict[str, tuple[Section, Outcome]]:
        return {outcome.name: (section, outcome) for section in self._sections for outcome in section.outcomes}

    @property
    def name(self) -> str | None:
        """The name that results carry."""
        return self._name

    @property
    def sequences(self) -> tuple[str, ...]:
        """Their names. One that several event trees use comes after that of its initiating event and a dot."""
        return tuple(self._places)

    @property
    def event_trees(self) -> tuple[str, ...]:
        """Their names, which are those of their initiating events."""
        return tuple(dict.fromkeys(outcome.event_tree for _, outcome in self._places.values()))

    @property
    def end_states(self) -> tuple[str, ...]:
        """Their names. A sequence may have several, or none."""
        return tuple(dict.fromkeys(state for _, outcome in self._places.values() for state in outcome.end_states))

    @property
    def labels(self) -> Mapping[str, str]:
        """What components, sequences and initiating events are, in words, for those that have a label."""
        return MappingProxyType({k: v for section in self._sections for k, v in section.model.labels.items()})

    @property
    def time_unit(self) -> str | None:
        """The symbol of the unit of the components' times and rates; None if it is not known."""
        return self._time_unit

    @property
    def frequency_unit(self) -> str | None:
        """The symbol of the unit of time that the initiating frequencies count in; None if none is stated."""
        return self._frequency_unit

    @property
    def notes(self) -> tuple[str, ...]:
        """How `load_study` read the files."""
        return self._notes

    def __getitem__(self, sequence: str) -> Model:
        """One sequence as a model, with its initiating frequency."""
        if sequence not in self._places:
            raise KeyError(f"{sequence!r} is not a sequence{suggestion(str(sequence), self._places)}")
        section, outcome = self._places[sequence]
        return section.model_of(outcome, self.frequency_unit)

    __iter__ = None  # or Python would try the whole numbers for names

    def only(
        self, *, end_state: str | Iterable[str] | None = None, event_tree: str | Iterable[str] | None = None
    ) -> "Study":
        """The study of some of the sequences, of which every question can then be asked.

        Parameters
        ----------
        end_state, event_tree : str or iterable of str, optional
            Keeps the sequences that have one of these. An end state that is asked for counts even if it is a success.

        Returns
        -------
        Study

        Raises
        ------
        OptionError
            If a name is unknown, or no sequence is left.

        Examples
        --------
        >>> import relmc
        >>> fire = relmc.EventTree("fire", 0.01, [
        ...     relmc.EventSequence("contained", fails=["sprinkler"], works=["wall"], end_state="damage"),
        ...     relmc.EventSequence("spread", fails=["sprinkler", "wall"], end_state="loss"),
        ... ])
        >>> relmc.Study([fire], {}, 0.1).only(end_state="loss").sequences
        ('spread',)
        """
        states = _chosen(end_state, self.end_states, "end state")
        trees = _chosen(event_tree, self.event_trees, "event tree")
        sections = []
        for section in self._sections:
            kept = [outcome for outcome in section.outcomes if trees is None or outcome.event_tree in trees]
            if states is not None:
                kept = [replace(each, is_success=False) for each in kept if not states.isdisjoint(each.end_states)]
            if kept:
                sections.append(Section(section.model, tuple(kept)))
        if not sections:
            raise OptionError("no sequence of that event tree has that end state")
        name = self._name if states is None else ", ".join(sorted(states))
        return study_of(sections, name=name, frequency_unit=self.frequency_unit, notes=self._notes)

    def __repr__(self) -> str:
        return f"<Study of {len(self.sequences):,} sequences in {len(self.event_trees):,} event trees>"


def _chosen(given: str | Iterable[str] | None, known: Sequence[str], what: str) -> set[str] | None:
    if given is None:
        return None
    names = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    for name in names:
        if name not in known:
            offer = suggestion(str(name), known) if known else "; the study names none"
            raise OptionError(f"unknown {what} {name!r}{offer}")
    return set(names)


def _with_distinct_names(sections: Sequence[Section]) -> tuple[Section, ...]:
    uses = Counter(outcome.name for section in sections for outcome in section.outcomes)
    if not uses:
        raise ModelError("a study needs at least one sequence")

    def named(outcome: Outcome) -> Outcome:
        return outcome if uses[outcome.name] == 1 else replace(outcome, name=f"{outcome.event_tree}.{outcome.name}")

    renamed = tuple(Section(section.model, tuple(map(named, section.outcomes))) for section in sections)
    name, count = Counter(outcome.name for section in renamed for outcome in section.outcomes).most_common(1)[0]
    if count > 1:
        raise ModelError("this sequence is given twice, and would be counted twice", element=name)
    return renamed


def study_of(
    sections: Sequence[Section], *, name: str | None, frequency_unit: str | None, notes: Iterable[str] = ()
) -> Study:
    """For the readers of files."""
    study = Study.__new__(Study)
    study._assemble(sections, name, frequency_unit, notes)
    return study


def sections_of(study: Study) -> tuple[Section, ...]:
    return study._sections


def study_with(study: Study, value_of: Callable[[Varied], float]) -> Study:
    """The study for one set of values of its uncertain numbers."""
    sections = [
        Section(model_with(section.model, value_of), substituted(section.outcomes, value_of, {}))
        for section in study._sections
    ]
    return study_of(sections, name=study.name, frequency_unit=study.frequency_unit)


def outcomes_of(study: Study) -> list[Outcome]:
    return [outcome for section in study._sections for outcome in section.outcomes]
