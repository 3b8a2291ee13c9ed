"""The law of an answer over uncertain parameters: a stand-in is chosen, a pilot lays out the counts, and both run."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from relmc._engine.jobs import job_source
from relmc._engine.options import DEFAULT_REL_ERROR
from relmc._engine.plan import Plan, Source
from relmc._engine.reading import Reading, total
from relmc._engine.run import Run
from relmc._planner.stand_ins import (
    CELLS_PER_VARIANCE,
    INNER_ERRORS,
    MAX_SCORES,
    MIN_POOLS,
    Subject,
    aim_of,
    stand_in_for,
)
from relmc._results.distribution import Distribution
from relmc._results.estimate import Estimate
from relmc._types import Floats
from relmc._uncertain.deviates import TABLE_ERROR
from relmc._uncertain.draws import Draws
from relmc._uncertain.varied import Varied
from relmc.methods._uncertain import replicates
from relmc.methods._uncertain.drivers import Shares, shares_of
from relmc.methods._uncertain.limits import Excesses, excesses_of
from relmc.methods._uncertain.replicates import Correction, Layout, Pool
from relmc.methods._uncertain.scores import MIN_SETS, learn_proposal

NAME = "sobol"
POOL_SETS = 4096  # of one replicate: enough for Sobol' points to pay, and few enough to stop soon
PILOT_SETS = 1024, 16_384  # at least and at most
PARAMETER_WORK = 40  # drawing one parameter for one set ...
SET_WORK = 150  # ... and counting the set
MIN_CORRECTIONS = 8  # before their spread is believed, where each answer is slow and the stand-in close
QUICK_ANSWER_WORK = 1e6  # of an answer that is not slow
QUICK_CELLS = 32  # that such answers get at least
MAX_CELLS = 1024  # a quarter of a pool
WORK_PER_SECOND = 1e9  # counted work is in rough nanoseconds
FACTORS = 10  # of a product of probabilities, by which the error of one may be multiplied
HARMLESS = 0.25  # of the error allowed: one replicate that moves the mean by less casts no doubt
UNSEEN = 0.1  # of the error allowed: room in a corrected mean for what is too slight for the tails' probes to notice
MOSTLY_SURE = 0.02  # the share of the model's answers that may be in doubt without the whole being so


class Law(NamedTuple):
    estimates: list[Estimate]  # the mean, and then each quantile
    distribution: Distribution
    edges: Floats
    bars: Reading
    read: list[Varied]  # the parameters that the stand-in reads ...
    shares: Shares  # ... and their shares
    unexplained: float
    excesses: Excesses


def _power_of_two(most: float) -> int:
    return 1 << int(math.log2(max(most, MIN_SETS)))


def pilot_sets(names: Mapping[Varied, str]) -> int:
    return _power_of_two(min(max(MAX_SCORES / len(names), PILOT_SETS[0]), PILOT_SETS[1]))


def pilot_draws(names: Mapping[Varied, str], run: Run, most: int = PILOT_SETS[1]) -> Draws:
    return Draws(names, run.generator().standard_normal((len(names), min(pilot_sets(names), most))))


def solve(subject: Subject, levels: Sequence[float], run: Run) -> Law:
    """It raises OutOfTime if there was none for the preparations."""
    stand_in, miss, assumptions = stand_in_for(subject, run)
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
    unseen = UNSEEN * min(aim_of(run), DEFAULT_REL_ERROR) if cells else 0.0
    distribution = partial(layout.distribution, limits=subject.limits, slack=slack + (miss / cells if cells else 0))

    def combine(parts: Sequence[Reading]) -> Reading:
        whole = total(parts)
        law = distribution(whole)
        mean = whole[replicates.MEAN]
        room = (slack + unseen + max(whole.value[replicates.SLACK], 0) + law.noise**2) * abs(mean.value)
        value, error, low, high = np.reshape([law.quantile(level) for level in levels], (-1, 4)).T
        return Reading.joined([mean.widened(room, room), Reading(value, error, value - low, high - value)])

    notes = {"parameters": len(subject.names), "stand_in": _kind_of(subject)}
    plan = Plan(NAME, sources, combine, notes, limits=subject.limits)
    plan.describe = lambda tallies: {"model_answers": tallies[-1].samples}
    for assumption in (*subject.assumptions, *assumptions):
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
