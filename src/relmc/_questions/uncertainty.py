"""The law of an answer when parameters are uncertain."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

from relmc._engine.options import Progress, settle
from relmc._engine.run import OutOfTime, Run, running
from relmc._errors import ModelError, ModelWarning, OptionError, warn
from relmc._model.model import Model
from relmc._model.study import Study
from relmc._planner import uncertainty as planner
from relmc._problems.compiling import problem_of
from relmc._questions import by_name
from relmc._questions.asking import as_method, narrowed, suggesting_keywords, warn_if_unconverged
from relmc._questions.uncertain_subjects import Asking, in_its_form, names_of, subject_of, users_of
from relmc._results.estimate import Estimate, unit_of
from relmc._results.quantity import Quantity
from relmc._results.uncertainty import Bin, Driver, Uncertainty
from relmc._types import real
from relmc._uncertain.varied import Varied, Within
from relmc.methods import Method
from relmc.methods._uncertain.replicates import is_wide

UNKNOWN = Quantity(math.nan, (math.nan, math.nan))
NEGLIGIBLE = 1e-6  # the share of the sets with an impossible value, below which no note is made of them
TIMES = "mean_up_time", "mean_down_time", "mean_lifetime", "lifetime_quantile"


@suggesting_keywords
def uncertainty(
    model: Model | Study,
    time: float | None = None,
    levels: Sequence[float] = (0.05, 0.5, 0.95),
    *,
    question: str | None = None,
    level: float | None = None,
    end_state: str | None = None,
    method: str | Method = "auto",
    rel_error: float | None = None,
    abs_error: float | None = None,
    confidence: float = 0.95,
    samples: int | None = None,
    max_time: float = 60.0,
    rng: Any = None,
    threads: int | None = None,
    executor: Any = None,
    progress: Progress = False,
) -> Uncertainty:
    """The law of an answer over the model's uncertain parameters: its mean, quantiles, histogram and drivers.

    Parameters
    ----------
    model : Model or Study
        Some of its numbers are `Uncertain`, or are random deviates in its file.
    time : float, optional
        For the questions that take one.
    levels : sequence of float, default (0.05, 0.5, 0.95)
        Of the quantiles that are to be accurate.
    question : str, optional
        Any that `sweep` takes, such as "unreliability", "average_unavailability" or "mean_lifetime". By default it is
        the frequency of a study or a sequence; for any other model, the probability of being failed at the time, or
        without one in the long run if components are repaired.
    level : float, optional
        That of the question "lifetime_quantile" or "exceedance_probability".
    end_state : str, optional
        In a study, count only the sequences that lead to this.
    method : str or relmc.methods.Method, default "auto"
        How the answer for one set of parameters is had.
    rel_error, abs_error : float, optional
        Sampling stops when the half-widths of the mean and of each quantile are within either. By default, 1%.
    confidence : float, default 0.95
        The probability that each interval holds the truth.
    samples : int, optional
        Draw this many sets of parameters, in place of aiming at an accuracy.
    max_time : float, default 60
        Seconds, after which the answer so far is returned, unconverged and with a warning.
    rng : int, SeedSequence or Generator, optional
        The same seed gives the same answer, for any threads or executor.
    threads : int, optional
        By default, as many as the process may use.
    executor : concurrent.futures.Executor or Dask client, optional
        Where the model's own answers are had.
    progress : bool or callable, default False
        True shows a bar. A function is given the estimate so far, and stops the run by returning True.

    Returns
    -------
    Uncertainty

    Notes
    -----
    One parameter takes one value wherever it is used, and different ones are independent. A drawn value that is
    impossible, such as a probability above 1, is taken at its limit, with a `ModelWarning` that says how often.

    Most sets are put to a quick stand-in: the model's likeliest ways to fail, or a function fitted to its answers. The
    model itself answers for enough of them to correct that, and the intervals hold the error of the correction, and
    that of the model's own sampling.

    Examples
    --------
    >>> import relmc
    >>> rate = relmc.Uncertain.lognormal(1e-5, error_factor=3, name="pump rate")
    >>> pair = relmc.Model(relmc.parallel("a", "b"), relmc.Exponential(rate))
    >>> spread = relmc.uncertainty(pair, 100, rng=1)
    >>> f"{spread.quantile(0.05).value:.0e} {spread.mean.value:.1e} {spread.quantile(0.95).value:.0e}"
    '7e-08 1.6e-06 6e-06'
    >>> spread.drivers[0].name
    'pump rate'
    """
    about = narrowed(model, end_state)
    levels = _levels(levels)
    question = question or _usual_question(about, time, level)
    if isinstance(about, Study) and question != "failure_frequency":
        raise OptionError(f"a study has a failure_frequency, and no {question}")
    keywords = by_name.subject_of(question, time, level)
    asking = Asking(in_its_form(about, question), question, keywords, as_method(method))
    names = names_of(asking.about)
    if not names:
        raise ModelError(
            "no parameter is uncertain; give some as relmc.Uncertain, as Open-PSA's random deviates, in a model file's "
            "parameters or by a table's error factors"
        )
    settings = settle(rel_error, abs_error, confidence, samples, max_time, rng, threads, executor, progress)
    with running(settings) as run:
        result = _unknown(asking, levels, run)
        try:
            with run.interrupting():
                subject, at_means = subject_of(asking, names, run)
            result = replace(result, at_means=at_means)
            result = _filled(result, planner.solve(subject, levels, run), asking, list(names.items()))
        except OutOfTime:
            result = replace(_unknown(asking, levels, run), at_means=result.at_means)
    for note in result.notes:
        warn(note, ModelWarning)
    warn_if_unconverged([result.mean, *result.quantiles])
    return result


def _levels(levels: Any) -> tuple[float, ...]:
    given = [levels] if isinstance(levels, Real) else levels
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise OptionError("levels must be a list of probabilities, such as (0.05, 0.5, 0.95)")
    return tuple(
        dict.fromkeys(real(each, "each of the levels", high=1, strict=True, error=OptionError) for each in given)
    )


def _usual_question(about: Model | Study, time: float | None, level: float | None) -> str:
    if isinstance(about, Study) or about.initiating_frequency is not None:
        return "failure_frequency"
    if level is not None:
        return "exceedance_probability"
    traits = problem_of(about).traits
    if time in (None, math.inf) and (traits.repaired or traits.periodic):
        return "average_unavailability"
    return "failure_probability" if traits.independent or traits.gated or time is None else "unavailability"


def _labelled(estimate: Estimate, asking: Asking) -> Estimate:
    about, unit = asking.about, None
    if asking.question in TIMES:
        unit = about.time_unit
    elif asking.question == "failure_frequency":
        is_accident = isinstance(about, Study) or about.initiating_frequency is not None
        unit = unit_of("rate", about.frequency_unit if is_accident else about.time_unit)
    return replace(estimate, unit=unit, time_unit=about.time_unit)


def _unknown(asking: Asking, levels: tuple[float, ...], run: Run) -> Uncertainty:
    nothing = _labelled(run.nothing(planner.NAME, (0.0, by_name.QUESTIONS[asking.question].most)), asking)
    time = asking.keywords.get("time")
    is_accident = isinstance(asking.about, Study) or asking.about.initiating_frequency is not None
    return Uncertainty(
        question=asking.question,
        time=None if is_accident and time == math.inf else time,
        level=asking.keywords.get("level"),
        mean=nothing,
        levels=levels,
        quantiles=(nothing,) * len(levels),
        at_means=UNKNOWN,
        histogram=(),
        is_logarithmic=False,
        drivers=(),
        out_of_range=UNKNOWN,
        notes=(),
        _distribution=None,
        _accuracy=(run.settings.rel_error, run.settings.abs_error),
    )


def _filled(result: Uncertainty, law: planner.Law, asking: Asking, names: Sequence[tuple[Varied, str]]) -> Uncertainty:
    mean, *quantiles = (_labelled(estimate, asking) for estimate in law.estimates)
    if math.isnan(mean.value):
        raise OutOfTime
    edges = law.edges.tolist()
    bars = zip(law.bars.value.tolist(), law.bars.low.tolist(), law.bars.high.tolist(), strict=True)
    lows, highs = (ends.tolist() for ends in law.shares.interval(law.unexplained))
    shares = {
        parameter: (Quantity(float(law.shares.values[j]), (lows[j], highs[j])), bool(law.shares.rises[j]))
        for j, parameter in enumerate(law.read)
    }
    unread = Quantity(0.0, (0.0, min(law.unexplained, 1.0))), True
    drivers = [Driver(name, float(parameter), *shares.get(parameter, unread)) for parameter, name in names]
    outside, offenders = law.excesses
    return replace(
        result,
        mean=mean,
        quantiles=tuple(quantiles),
        histogram=tuple(
            Bin(edges[j], edges[j + 1], Quantity(value, (low, high))) for j, (value, low, high) in enumerate(bars)
        ),
        is_logarithmic=is_wide(edges[0], edges[-1]),
        drivers=tuple(sorted(drivers, key=lambda driver: -driver.share.value)),
        out_of_range=outside,
        notes=_notes(offenders, outside.value, asking),
        _distribution=law.distribution,
    )


def _notes(offenders: dict[Varied, str], share: float, asking: Asking) -> tuple[str, ...]:
    if share < NEGLIGIBLE:
        return ()
    users = users_of(asking.about)
    kinds: dict[str, None] = {}
    for number, parameters in offenders.items():
        term = number.term
        what = f"{term.what} {_beyond(term)}" if isinstance(term, Within) else "a probability outside 0 to 1"
        kinds[f"{what} for {users.get(number, 'a common cause')}, from {parameters}"] = None
    often = f"{100 * share:.2g}% of the"
    examples = f": {'; '.join(list(kinds)[:3])}{' and others' if len(kinds) > 3 else ''}"
    return (f"{often} sets of parameters give a value that is impossible, and is taken at its limit{examples}",)


def _beyond(term: Within) -> str:
    return f"outside {term.low:g} to {term.high:g}" if term.high < math.inf else f"below {term.low:g}"
