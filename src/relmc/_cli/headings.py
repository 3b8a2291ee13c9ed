"""What the answers are called. Those about event trees are not what their question's name says."""

from relmc._cli.subjects import Subjects
from relmc._model.model import Model, outcome_of
from relmc._model.study import Study

PROBABILITY = "Failure probability"
FREQUENCY = "Failure frequency"
AFTER_AN_INITIATOR = {PROBABILITY: "Conditional probability", FREQUENCY: "Frequency"}


def is_of_event_trees(subject: Model | Study) -> bool:
    return isinstance(subject, Study) or outcome_of(subject) is not None or subject.initiating_frequency is not None


def heading_for(quantity: str, subjects: Subjects) -> str:
    """Where --top names sequences and gates alike, it is one that is true of both."""
    kinds = set(map(is_of_event_trees, subjects.values()))
    if quantity not in AFTER_AN_INITIATOR or True not in kinds:
        return quantity
    return AFTER_AN_INITIATOR[quantity] if kinds == {True} else quantity.split()[-1].capitalize()


def answer_about(subject: Model | Study, question: str | None) -> str:
    """What a ranking or a spread is of; nothing where the result can tell."""
    if not is_of_event_trees(subject):
        return ""
    if isinstance(subject, Study) or question == "failure_frequency":
        return "frequency"
    return "conditional probability" if question in (None, "failure_probability") else ""


def outcome_words(subject: Model | Study) -> str:
    """Where a sequence leads."""
    outcome = None if isinstance(subject, Study) else outcome_of(subject)
    if outcome is None:
        return ""
    return ", ".join([*outcome.end_states, *(["a success"] if outcome.is_success else [])])
