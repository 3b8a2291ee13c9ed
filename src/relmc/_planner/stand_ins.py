"""Finds what is to stand in for a model with uncertain parameters, and how far it is from the model."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import partial

import numpy as np

from relmc._engine.jobs import spread
from relmc._engine.run import OutOfTime, Run
from relmc._errors import MethodError, ModelError
from relmc._types import Floats
from relmc._uncertain.draws import Draws
from relmc._uncertain.varied import Varied
from relmc.methods._uncertain.answers import Response
from relmc.methods._uncertain.fitted import fit
from relmc.methods._uncertain.scores import LEARNING_BLOCKS, LEARNING_SETS, Proposal
from relmc.methods._uncertain.tails import Patched, patches_for, sets_around, tails_of

MAX_SCORES = 4_000_000  # parameters times sets that are held at once
MIN_POOLS = 16  # before the spread of their means is believed
CELLS_PER_VARIANCE = 2  # for each square of the stand-in's miss over the error allowed, which ends in about 16 rounds
TRIAL_SETS = 8  # on which a stand-in from the model's own structure is tried
FIRST_LESSONS = 48  # answers that a stand-in is first fitted to ...
LESSONS_PER_PARAMETER = 8  # ... and this many more for each parameter
MAX_LESSONS = 2048
LESSON_SPREAD = 1.3  # of their scores, so that the tails are learnt too
LESSON_TIME = 0.4  # of the time left
LESSON_WORK = 3e7  # of one job among them
INNER_ERRORS = 0.5, 2.0  # times the error allowed, that a sampled answer aims at: for the narrowest law, and any other
FINEST_AIM = 1e-4  # with no relative error asked for
PROBE_WORK = 5e8  # on trying the tails of the parameters ...
MIN_TAILS = 64  # ... but so many are tried at any cost
UNLEARNT = 0.1  # the share of a fitted mean that may come from beyond the largest answer seen
MOST_FOCUSED = 6  # tails in which a stand-in is improved; any others get only their patches
FAR_LESSONS = 40  # answers in each, for one that is fitted ...
FAR_SETS = 4  # ... and sets, for one from the model's structure
PROBE_ERROR = 0.1  # relative, of a sampled answer there
ONE_TAIL_AT_A_TIME = "the stand-in misses nothing that matters where only several parameters together are extreme"
SHORT_TAILS = "nor in the shorter tails of single parameters, which were too many to try"


@dataclass(frozen=True)
class Subject:
    """What is asked about. Without a `stand_in`, one is fitted; it may be the `model` itself, if that is quick."""

    names: Mapping[Varied, str]
    limited: Sequence[Varied]
    model: Response
    stand_in: Response | None
    limits: tuple[float, float]
    input_error: float = 0.0  # the share by which one component's probability may be off
    assumptions: tuple[str, ...] = ()
    shared: frozenset[Varied] = frozenset()  # the parameters that several components have
    focused: Callable[[Floats, Run], Response] | None = None  # makes the stand-in anew, to suit some scores too


def aim_of(run: Run) -> float:
    """The relative error that the preparations are made for."""
    return run.settings.rel_error or FINEST_AIM


def stand_in_for(subject: Subject, run: Run) -> tuple[Response, float, tuple[str, ...]]:
    """With the spread of the logarithm of the model's answers over it, and what is assumed of it."""
    if subject.stand_in is subject.model:
        return subject.model, 0.0, ()
    rng, lessons = run.generator(), _Lessons(subject, run)
    stand_in, miss = lessons.first_fit(rng) if subject.stand_in is None else _tried(subject, subject.stand_in, run)
    prober = _Prober(subject, run)
    if subject.stand_in is None and (far := lessons.beyond(stand_in, rng)) is not None:
        lessons.add(far, prober(far))
        stand_in, miss = lessons.fit()
    tails = tails_of(subject.names, subject.shared)
    most = min(max(int(PROBE_WORK / subject.model.cost), MIN_TAILS), max(MAX_SCORES // len(subject.names), MIN_TAILS))
    if patches := patches_for(stand_in, tails[:most], subject.names, prober, run):
        if subject.stand_in is None or subject.focused is None:
            far = sets_around(patches[:MOST_FOCUSED], subject.names, FAR_LESSONS, rng)
            lessons.add(far, prober(far))
            stand_in, miss = lessons.fit()
        else:
            stand_in = subject.focused(sets_around(patches[:MOST_FOCUSED], subject.names, FAR_SETS, rng), run)
        patches = patches_for(stand_in, tails[:most], subject.names, prober, run)
    if patches:
        # A patch is right only along its own axis, so the corrections are not to be few.
        stand_in, miss = Patched(stand_in, patches, subject.limits[1]), max(miss, 2 * aim_of(run))
    are_all_tried = len(tails) <= most and not prober.ran_out
    return stand_in, miss, (ONE_TAIL_AT_A_TIME,) if are_all_tried else (ONE_TAIL_AT_A_TIME, SHORT_TAILS)


def _answers(model: Response, names: Mapping[Varied, str], rel_error: float, scores: Floats, run: Run) -> Floats:
    with run.aiming_at(rel_error=rel_error, abs_error=0.0, samples=None):
        return model.answers(Draws(names, scores), run).values


def _in_batches(job: Callable[[Floats, Run], Floats], cost: float, scores: Floats, run: Run) -> Floats:
    """A job's answers for as many of these sets as there is time for."""
    at_once = max(int(LESSON_WORK / cost), 1)
    found = [np.zeros(0)]
    batches = (scores[:, start : start + at_once] for start in range(0, scores.shape[1], at_once))
    with suppress(OutOfTime), closing(spread(run, job, batches)) as results:
        for values in results:
            found.append(values)
    return np.concatenate(found)


def _probe(model: Response, names: Mapping[Varied, str], scores: Floats, run: Run) -> Floats:
    """So far out, a model may be impossible or have no answer, which says nothing of the likely sets."""
    try:
        return _answers(model, names, PROBE_ERROR, scores, run)
    except (ModelError, MethodError):
        if scores.shape[1] == 1:
            return np.full(1, math.nan)
    return np.concatenate([_probe(model, names, scores[:, [column]], run) for column in range(scores.shape[1])])


class _Prober:
    """The model's rough answers far in the tails, each found once; NaN where it has none, or there was no time."""

    def __init__(self, subject: Subject, run: Run) -> None:
        self._subject = subject
        self._run = run
        self._known: dict[bytes, float] = {}
        self.ran_out = False

    def __call__(self, scores: Floats) -> Floats:
        subject, keys = self._subject, [column.tobytes() for column in scores.T]
        fresh = [place for place, key in enumerate(keys) if key not in self._known]
        job = partial(_probe, subject.model, subject.names)
        with self._run.sharing_time(LESSON_TIME):
            found = _in_batches(job, subject.model.cost, scores[:, fresh], self._run)
        self.ran_out |= len(found) < len(fresh)
        self._known.update((keys[place], value) for place, value in zip(fresh, found.tolist(), strict=False))
        return np.array([self._known.get(key, math.nan) for key in keys])


def _likely_answers(subject: Subject, scores: Floats, run: Run) -> Floats:
    job = partial(_answers, subject.model, subject.names, INNER_ERRORS[1] * aim_of(run))
    values = _in_batches(job, subject.model.cost, scores, run)
    if not np.isfinite(values).all():
        raise ModelError("the answer is infinite for some values of the parameters, so it has no mean")
    return values


def _tried(subject: Subject, stand_in: Response, run: Run) -> tuple[Response, float]:
    scores = run.generator().standard_normal((len(subject.names), TRIAL_SETS))
    values = _likely_answers(subject, scores, run)
    run.check()
    rough = stand_in.answers(Draws(subject.names, scores), run).values
    ratios = np.where(values == rough, 0, np.log(values / rough))
    return stand_in, float(np.nan_to_num(np.std(ratios), nan=1.0))


class _Lessons:
    """The answers that a stand-in is fitted to."""

    def __init__(self, subject: Subject, run: Run) -> None:
        self._subject = subject
        self._run = run
        self._scores = np.zeros((len(subject.names), 0))
        self._values = np.zeros(0)

    def add(self, scores: Floats, values: Floats) -> None:
        taken = np.flatnonzero(np.isfinite(values))
        self._scores = np.hstack([self._scores, scores[:, taken]])
        self._values = np.append(self._values, values[taken])

    def fit(self) -> tuple[Response, float]:
        if len(self._values) < TRIAL_SETS:
            raise OutOfTime
        return fit(Draws(self._subject.names, self._scores), self._values, self._subject.limits[1], self._run.check)

    def beyond(self, fitted: Response, rng: np.random.Generator) -> Floats | None:
        """Sets from where its mean comes from, if much of that lies beyond the answers that it was fitted to."""
        names = self._subject.names
        scores, weights = Proposal.unshifted(len(names)).draw(LEARNING_SETS, rng, LEARNING_BLOCKS)
        values = fitted.answers(Draws(names, scores), self._run).values
        masses = np.where(values > self._values.max(), weights * values, 0)
        if masses.sum() <= UNLEARNT * np.sum(weights * values):
            return None
        # By the root of its mass, a set on the way there gets its turn too.
        chances = np.sqrt(masses) / np.sqrt(masses).sum()
        return scores[:, rng.choice(len(values), min(FAR_LESSONS, int(np.count_nonzero(chances))), False, chances)]

    def first_fit(self, rng: np.random.Generator) -> tuple[Response, float]:
        size, run = len(self._subject.names), self._run
        wanted = min(FIRST_LESSONS + LESSONS_PER_PARAMETER * size, MAX_LESSONS)
        while True:
            fresh = LESSON_SPREAD * rng.standard_normal((size, wanted - len(self._values)))
            with run.sharing_time(LESSON_TIME):
                self.add(fresh, _likely_answers(self._subject, fresh, run))
            fitted, miss = self.fit()
            needed = MIN_POOLS * CELLS_PER_VARIANCE * (miss / aim_of(run)) ** 2
            # A better fit is worth as many answers again only while the corrections would take several times that.
            if len(self._values) < wanted or 2 * wanted > min(needed / 2, MAX_LESSONS):
                return fitted, miss
            wanted *= 2
