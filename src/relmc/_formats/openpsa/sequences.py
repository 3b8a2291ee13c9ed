"""Each sequence becomes a gate: some path to it is taken, and all that the path collects holds."""

from collections import Counter, defaultdict
from typing import Any

from relmc._errors import SEVERAL, ModelError, some
from relmc._formats.openpsa.arithmetic import Expression, call, is_timed, value_of
from relmc._formats.openpsa.behaviours import behaviour_of
from relmc._formats.openpsa.document import END_STATE, SUCCESS
from relmc._formats.openpsa.event_trees import EventTrees
from relmc._formats.openpsa.fault_trees import FaultTrees
from relmc._formats.openpsa.frequency_units import rates_in
from relmc._formats.openpsa.initiators import Initiator, add_study_note, settle_frequencies
from relmc._formats.openpsa.names import containing_groups
from relmc._formats.openpsa.vectorised import ROUNDING
from relmc._formats.openpsa.walks import Ending, Factor, sounds_like_damage
from relmc._formats.xml_tree import Element
from relmc._model.outcomes import Outcome, says_success


class Sequences:
    """Adds the gate of each sequence that some path ends in."""

    def __init__(self, model: FaultTrees) -> None:
        self._model = model
        self._problems = model.reading.problems
        self._trees = trees = EventTrees(model)
        trees.walk_all()
        initiators = list(dict.fromkeys(initiator for initiator, _ in trees.endings))
        for initiator in initiators:
            with self._problems.catching(initiator.element, initiator.name):
                collected = [(expression, "") for expression in trees.opening_expressions.get(initiator, ())]
                initiator.rates = rates_in([*initiator.stated, *collected], model)
        self._frequent = self._take_out_frequencies()
        self._count_as_frequencies(initiators)
        self.frequency_unit = settle_frequencies(initiators, set(trees.openings), model)
        self.labels = {each.name: each.element.label for each in initiators}
        self.outcomes: dict[str, Outcome] = {}
        self._guessed: dict[str, Element] = {}  # the sequences that only their branches show to be successes
        self._unclear: dict[str, Element] = {}  # those that are counted, though no branch shows a failure
        self._end_states = self._read_consequences()
        origins = {initiator: place for place, initiator in enumerate(initiators)}
        repeats = Counter(sequence.get("name") for _, sequence in trees.endings)
        rank = {sequence: place for place, sequence in enumerate(trees.sequences)}
        for initiator, sequence in sorted(trees.endings, key=lambda key: (origins[key[0]], rank[key[1]])):
            name = sequence.get("name")
            name = name if repeats[name] == 1 else f"{initiator.name}.{name}"
            with self._problems.catching(sequence, name):
                self._add(name, initiator, sequence)
        trees.note_unreached()
        self._note_guesses()

    def _take_out_frequencies(self) -> set[Initiator]:
        """What is collected before the first fork is a frequency, where with it a sequence has no probability.

        In a study it is also one where its unit says so, and every sequence has a probability without it.
        """
        by_initiator: dict[Initiator, list[list[Ending]]] = defaultdict(list)
        for (initiator, _), endings in self._trees.endings.items():
            by_initiator[initiator].append(endings)
        frequent = set()
        for initiator, sequences in by_initiator.items():
            opening = self._trees.openings.get(initiator)
            if opening is None or is_timed(opening.value):
                continue
            with self._problems.catching(initiator.element, initiator.name):
                has_unit = self._model.reading.is_study and not initiator.stated and any(initiator.rates)
                if (has_unit and not _any_above_one(sequences, True)) or (
                    _is_above_one(opening.value) and _any_above_one(sequences, False)
                ):
                    frequent.add(initiator)
                    initiator.multiply(opening.value, initiator.element)
        return frequent

    def _count_as_frequencies(self, initiators: list[Initiator]) -> None:
        """An hourly rate that is multiplied by what may be a time still shows that the times are in hours."""
        for initiator in initiators:
            kept, lost = initiator.rates if initiator in self._frequent else rates_in(initiator.stated, self._model)
            self._model.expressions.count_as_frequencies(
                kept + [each for each in lost if each.get("unit") != "hours-1"]
            )

    def _note_guesses(self) -> None:
        advice = (
            f'to state it, give a sequence a consequence such as OK, or <attribute name="{SUCCESS}" value="true"/>, '
            'or "false" to count it'
        )
        if guessed := self._guessed:
            cause = "taken as success by the branches that lead there, and left out of the total"
            message = f"{some(guessed, len(guessed))}: {cause}; {advice}"
            add_study_note(self._model, next(iter(guessed.values())), message, doubtful=True)
        if unclear := self._unclear:
            cause = "counted in the total, though no branch that leads there shows a failure"
            add_study_note(self._model, next(iter(unclear.values())), f"{some(unclear, SEVERAL)}: {cause}; {advice}")

    def _is_success(self, name: str, sequence: Element, endings: list[Ending], end_states: tuple[str, ...]) -> bool:
        if (stated := sequence.stated(SUCCESS)) is not None:
            return stated
        if (is_said := says_success(sequence.get("name"), end_states)) or end_states:
            return is_said
        if any(ending.record.has_failure for ending in endings):
            return False
        passed = {sequence, *(link for ending in endings for link in ending.links)}
        is_success = all(ending.record.is_success for ending in endings) and not any(
            sounds_like_damage(each.get("name")) for each in passed
        )
        (self._guessed if is_success else self._unclear)[name] = sequence
        return is_success

    def _read_consequences(self) -> dict[tuple[Initiator, Element], list[str]]:
        definitions = self._model.definitions
        by_name: dict[tuple[str, str], list[tuple[Initiator, Element, bool]]] = defaultdict(list)
        for (initiator, sequence), endings in self._trees.endings.items():
            passed = Counter(link for ending in endings for link in ending.links) + Counter({sequence: len(endings)})
            for reached, count in passed.items():
                for name in initiator.names:
                    by_name[name, reached.get("name")].append((initiator, sequence, count == len(endings)))
        end_states: dict[tuple[Initiator, Element], list[str]] = defaultdict(list)
        for consequence, groups in containing_groups(definitions, "consequence").items():
            with self._problems.catching(consequence, name := consequence.get("name")):
                states = [each for each in [consequence, *groups] if each.stated(END_STATE) is not False]
                self.labels |= {state.get("name"): state.label for state in states}
                if not (sequences := by_name[self._cause_of(consequence)]):
                    add_study_note(self._model, consequence, f"no path leads to {name!r}, which is left out")
                for initiator, sequence, is_whole in sequences:
                    if not is_whole:
                        raise ModelError(
                            f"only some of the paths to {sequence.get('name')!r} pass its sequence, which links to "
                            "another event tree; name sequences of that tree instead"
                        )
                    end_states[initiator, sequence] += [state.get("name") for state in states]
        return end_states

    def _cause_of(self, consequence: Element) -> tuple[str, str]:
        """The names of its initiating event and its sequence."""
        definitions = self._model.definitions
        parts = sorted(consequence.children, key=lambda part: part.tag)
        if [part.tag.removesuffix("-group") for part in parts] != ["initiating-event", "sequence"]:
            raise consequence.error("a consequence holds one <initiating-event> and one <sequence>")
        initiator, sequence = parts
        if initiator.get("name") not in definitions.named["define-initiating-event-group"]:
            definitions.find_named(initiator.tag, initiator)
        self._trees.sequence_named(sequence)
        return initiator.get("name"), sequence.get("name")

    def _add(self, name: str, initiator: Initiator, sequence: Element) -> None:
        if name in self.outcomes:
            raise ModelError(f"{initiator.name!r} leads to two sequences of this name, in linked event trees")
        endings = self._trees.endings[initiator, sequence]
        end_states = tuple(dict.fromkeys(self._end_states.get((initiator, sequence), ())))
        is_success = self._is_success(name, sequence, endings, end_states)
        gate = self._model.fresh(name)
        assert initiator.frequency is not None
        self.outcomes[name] = Outcome(name, gate, initiator.name, initiator.frequency, end_states, is_success)
        if sequence.label:
            self.labels[name] = sequence.label
        self._model.gates[gate] = False
        self._model.gates[gate] = self._formula(name, endings, initiator in self._frequent)

    def _formula(self, name: str, endings: list[Ending], since_fork: bool) -> Any:
        formula = {"or": [ending.formula for ending in endings]}
        factors = _factors(endings, since_fork)
        if factors == [None]:
            return formula
        if len(factors) > 1 and any(ending.formula is not True for ending in endings):
            raise ModelError(
                "its paths collect formulas and also different expressions, which is not supported; "
                "give each path a sequence of its own, or collect basic events in place of <collect-expression>"
            )
        total = _total(endings, since_fork)
        if _is_above_one(total):
            raise ModelError(f"its expressions come to {value_of(total):g}, which is no probability")
        event = self._model.fresh(f"{name}[expressions]")
        self._model.behaviours[event] = behaviour_of(total)
        return {"and": [formula, event]}


def _factors(endings: list[Ending], since_fork: bool) -> list[Expression | None]:
    distinct: dict[Factor | None, None] = dict.fromkeys(ending.factor for ending in endings)
    return [None if factor is None else factor.since_fork if since_fork else factor.value for factor in distinct]


def _total(endings: list[Ending], since_fork: bool) -> Expression:
    return call("add", [1.0 if factor is None else factor for factor in _factors(endings, since_fork)])


def _any_above_one(sequences: list[list[Ending]], since_fork: bool) -> bool:
    return any(_is_above_one(_total(endings, since_fork)) for endings in sequences)


def _is_above_one(expression: Expression) -> bool:
    return not is_timed(expression) and value_of(expression) > 1 + ROUNDING
