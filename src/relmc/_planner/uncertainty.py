"""The law of an answer over uncertain parameters: a stand-in is chosen, a pilot lays out the counts, and both run."""

import math
from collections.abc import Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from relmc._engine.jobs import job_source, spread
from relmc._engine.plan import Plan, Source
from relmc._engine.reading import Reading, total
from relmc._engine.run import OutOfTime, Run
from relmc._errors import ModelError
from relmc._results.distribution import Distribution
from relmc._results.estimate import Estimate
from relmc._types import Floats
from relmc._uncertain.deviates import TABLE_ERROR
from relmc._uncertain.draws import Draws
from relmc._uncertain.varied import Varied
from relmc.methods._uncertain import replicates
from relmc.methods._uncertain.answers import Answers, Response
from relmc.methods._uncertain.drivers import Shares, shares_of
from relmc.methods._uncertain.fitted import fit
from relmc.methods._uncertain.limits import Excesses, excesses_of
from relmc.methods._uncertain.replicates import Correction, Layout, Pool
from relmc.methods._uncertain.scores import MIN_SETS, learn_proposal

NAME = "sobol"
POOL_SETS = 4096  # of one replicate: enough for Sobol' points to pay, and few enough to stop soon
PILOT_SETS = 1024, 16_384  # at least and at most
MAX_SCORES = 4_000_000  # parameters times sets that are held at once
PARAMETER_WORK = 40  # drawing one parameter for one set ...
SET_WORK = 150  # ... and counting the set
MIN_POOLS = 16  # before the spread of their means is believed
MIN_CORRECTIONS = 8  # the same where each answer is slow, and the stand-in close
QUICK_ANSWER_WORK = 1e6  # of an answer that is not slow
QUICK_CELLS = 32  # that such answers get at least
MAX_CELLS = 1024
WORK_PER_SECOND = 1e9
CELLS_PER_VARIANCE = 2  # for each square of the stand-in's miss over the error allowed, which ends in about 16 rounds
TRIAL_SETS = 8  # on which a stand-in from the model's own structure is tried
FIRST_LESSONS = 48  # answers that a stand-in is first fitted to ...
LESSONS_PER_PARAMETER = 8  # ... and this many more for each parameter
MAX_LESSONS = 2048
LESSON_SPREAD = 1.3  # of their scores, so that the tails are learnt too
LESSON_TIME = 0.4  # of the time left
LESSON_WORK = 3e7  # of one job among them
INNER_ERRORS = 0.5, 2.0  # times the error allowed, that a sampled answer aims at: for the narrowest law, and any other
FACTORS = 10  # of a product of probabilities, by which the error of one may be multiplied
HARMLESS = 0.25  # of the error allowed: one replicate that moves the mean by less casts no doubt
FINEST_AIM = 1e-4  # with no relative error asked for
MOSTLY_SURE = 0.02  # the share of the model's answers that may be in doubt without the whole being so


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


class Law(NamedTuple):
    estimates: list[Estimate]  # the mean, and then each quantile
    distribution: Distribution
    edges: Floats
    bars: Reading
    read: list[Varied]  # the parameters that the stand-in reads ...
    shares: Shares  # ... and their shares
    unexplained: float
    excesses: Excesses


def aim_of(run: Run) -> float:
    """The relative error that the preparations are made for."""
    return run.settings.rel_error or FINEST_AIM


def _power_of_two(most: float) -> int:
    return 1 << int(math.log2(max(most, MIN_SETS)))


def pilot_sets(names: Mapping[Varied, str]) -> int:
    return _power_of_two(min(max(MAX_SCORES / len(names), PILOT_SETS[0]), PILOT_SETS[1]))


def pilot_draws(names: Mapping[Varied, str], run: Run, most: int = PILOT_SETS[1]) -> Draws:
    return Draws(names, run.generator().standard_normal((len(names), min(pilot_sets(names), most))))


def solve(subject: Subject, levels: Sequence[float], run: Run) -> Law:
    """It raises OutOfTime if there was none for the preparations."""
    stand_in, miss = _stand_in(subject, run)
    sets = pilot_sets(subject.names)
    trial = Draws(subject.names, np.zeros((len(subject.names), 1)))
    stand_in.answers(trial, run)
    read = trial.read or {next(iter(subject.names))}
    names = {parameter: name for parameter, name in subject.names.items() if parameter in read}
    excesses = excesses_of(subject.names, subject.limited, sets, lambda draws: stand_in.answers(draws, run), run)

    def answer(scores: Floats) -> Floats:
        return stand_in.answers(Draws(names, scores), run).values

    scores = pilot_draws(names, run).scores
    values = answer(scores)
    shares = shares_of(scores, values, run.settings.confidence)
    order = np.argsort(-shares.values, kind="stable").astype(np.intc)
    proposal, centre, largest = learn_proposal(order, scores, values, answer, run.generator())
    layout = Layout.of(values, centre, aim_of(run))
    size = _power_of_two(min(POOL_SETS, MAX_SCORES / len(names), (run.settings.samples or math.inf) / MIN_POOLS))
    sources, cells = _sources(subject, Pool(names, stand_in, proposal, layout, size), miss, largest, levels, run)
    slack = FACTORS * (TABLE_ERROR + subject.input_error)
    distribution = partial(layout.distribution, limits=subject.limits, slack=slack + (miss / cells if cells else 0))

    def combine(parts: Sequence[Reading]) -> Reading:
        whole = total(parts)
        law = distribution(whole)
        mean = whole[replicates.MEAN]
        room = (slack + max(whole.value[replicates.SLACK], 0) + law.noise**2) * abs(mean.value)
        value, error, low, high = np.reshape([law.quantile(level) for level in levels], (-1, 4)).T
        return Reading.joined([mean.widened(room, room), Reading(value, error, value - low, high - value)])

    notes = {"parameters": len(subject.names), "stand_in": _kind_of(subject)}
    plan = Plan(NAME, sources, combine, notes, limits=subject.limits)
    plan.describe = lambda tallies: {"model_answers": tallies[-1].samples}
    for assumption in subject.assumptions:
        plan.assume(assumption)
    standing, estimates = run.sample(plan)
    whole = total(standing.parts)
    if whole.value[replicates.DOUBT] > MOSTLY_SURE:
        doubt = f"the answer did not converge for {whole.value[replicates.DOUBT]:.0%} of the sets of parameters"
        estimates = [replace(e, converged=False, diagnostics={**e.diagnostics, "doubt": doubt}) for e in estimates]
    bars = whole[replicates.FIRST_BAR : layout.first_threshold].clipped(0, 1)
    unexplained = float(whole.high[replicates.UNEXPLAINED]) if cells else 0.0
    return Law(estimates, distribution(whole), layout.edges, bars, list(names), shares, unexplained, excesses)


def _kind_of(subject: Subject) -> str:
    if subject.stand_in is None:
        return "fitted"
    return "none" if subject.stand_in is subject.model else "the likeliest ways to fail"


def _sources(
    subject: Subject, pool: Pool, miss: float, largest: float, levels: Sequence[float], run: Run
) -> tuple[list[Source], int]:
    """With them comes the number of cells of a correction; 0 if none is needed."""
    stand_in, layout, size = pool.stand_in, pool.layout, pool.size
    cost = size * (stand_in.cost + PARAMETER_WORK * len(pool.names) + SET_WORK)
    ceiling = np.zeros(layout.width)
    ceiling[replicates.MEAN] = largest or subject.limits[1]
    ceiling[replicates.FIRST_BAR :] = 1
    watch = {"weighted": True, "watched": slice(0, 1), "harmless": HARMLESS * aim_of(run), "width": layout.width}
    first = job_source(pool, cost, ceiling=ceiling, samples_per_draw=size, min_draws=MIN_POOLS, local=True, **watch)
    if stand_in is subject.model:
        return [first], 0
    is_quick = subject.model.cost <= QUICK_ANSWER_WORK
    wanted = CELLS_PER_VARIANCE * min(miss / aim_of(run), MAX_CELLS) ** 2
    # There is no interval until some corrections are whole, so each must be short beside the time allowed.
    wanted = min(wanted, run.settings.max_time * WORK_PER_SECOND / (MIN_POOLS * subject.model.cost))
    cells = int(min(max(wanted, QUICK_CELLS if is_quick else 2 * len(levels) + 2), MAX_CELLS, size))
    others = {parameter: name for parameter, name in subject.names.items() if parameter not in pool.names}
    correction = Correction(pool, subject.model, others, levels, cells, _inner_error(layout.pilot, run))
    second = job_source(
        correction,
        cost + cells * subject.model.cost,
        floor=None,
        ceiling=None,
        signed=True,
        samples_per_draw=cells,
        min_draws=MIN_POOLS if is_quick or wanted > cells / 2 else MIN_CORRECTIONS,
        width=layout.width,
    )
    return [first, second], cells


def _inner_error(answers: Floats, run: Run) -> float:
    """Noise blurs a narrow law, or one that comes in steps, most."""
    low, high = np.quantile(answers, [0.25, 0.75])
    has_steps = len(np.unique(answers)) < len(answers) / 2
    spread = 0.0 if has_steps or not high else (high - low) / high
    return float(np.clip(spread / FACTORS, INNER_ERRORS[0] * aim_of(run), INNER_ERRORS[1] * aim_of(run)))


def _answers(model: Response, names: Mapping[Varied, str], rel_error: float, scores: Floats, run: Run) -> Answers:
    with run.aiming_at(rel_error=rel_error, abs_error=0.0, samples=None):
        return model.answers(Draws(names, scores), run)


def _lessons(subject: Subject, scores: Floats, run: Run) -> Floats:
    """The model's answers for as many of these sets as there is time for."""
    job = partial(_answers, subject.model, subject.names, INNER_ERRORS[1] * aim_of(run))
    at_once = max(int(LESSON_WORK / subject.model.cost), 1)
    found = [np.zeros(0)]
    batches = (scores[:, start : start + at_once] for start in range(0, scores.shape[1], at_once))
    with suppress(OutOfTime), closing(spread(run, job, batches)) as results:
        for answers in results:
            found.append(answers.values)
    values = np.concatenate(found)
    if not np.isfinite(values).all():
        raise ModelError("the answer is infinite for some values of the parameters, so it has no mean")
    return values


def _stand_in(subject: Subject, run: Run) -> tuple[Response, float]:
    """With the spread of the logarithm of the model's answers over it."""
    names, rng = subject.names, run.generator()
    if subject.stand_in is subject.model:
        return subject.model, 0.0
    if subject.stand_in is not None:
        scores = rng.standard_normal((len(names), TRIAL_SETS))
        values = _lessons(subject, scores, run)
        run.check()
        rough = subject.stand_in.answers(Draws(names, scores), run).values
        ratios = np.where(values == rough, 0, np.log(values / rough))
        return subject.stand_in, float(np.nan_to_num(np.std(ratios), nan=1.0))
    scores, values = np.zeros((len(names), 0)), np.zeros(0)
    wanted = min(FIRST_LESSONS + LESSONS_PER_PARAMETER * len(names), MAX_LESSONS)
    while True:
        fresh = LESSON_SPREAD * rng.standard_normal((len(names), wanted - len(values)))
        with run.sharing_time(LESSON_TIME):
            found = _lessons(subject, fresh, run)
        scores, values = np.hstack([scores, fresh[:, : len(found)]]), np.append(values, found)
        if len(values) < TRIAL_SETS:
            raise OutOfTime
        fitted, miss = fit(Draws(names, scores), values, subject.limits[1], run.check)
        needed = MIN_POOLS * CELLS_PER_VARIANCE * (miss / aim_of(run)) ** 2
        # A better fit is worth as many answers again only while the corrections would take several times that.
        if len(values) < wanted or 2 * wanted > min(needed / 2, MAX_LESSONS):
            return fitted, miss
        wanted *= 2
