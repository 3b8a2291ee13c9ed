"""Asks a question of each top event, with a progress bar, and keeps what there is after Ctrl-C."""

import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

import click

import relmc
from relmc._cli.ages import aged
from relmc._cli.flags import Flags, method_of
from relmc._cli.messages import INTERRUPTED, NOT_CONVERGED, notes, say
from relmc._cli.output import Answer, Output
from relmc._cli.subjects import Whole, models_in, read
from relmc._engine.options import settle
from relmc._errors import OptionError, RelmcError, require
from relmc._model.behaviours import Behaviour
from relmc._results.base import Result
from relmc._results.estimate import Curve, Estimate, showing_band

SAMPLING = ("rel_error", "abs_error", "confidence", "samples", "max_time", "threads")
RESPONSIVE_SECONDS = 0.25  # after a longer silence, Ctrl-C does not wait for the next report of progress
LEAST_SECONDS = 0.25  # that reading leaves to the question, which can then still give a first estimate
CONNECT_SECONDS = 10  # a scheduler that is up answers well within this


class Watcher:
    """The progress callback. Ctrl-C cancels through it while it is being called, and otherwise interrupts at once."""

    def __init__(self, options: Mapping[str, Any], show: bool) -> None:
        self._options = options
        self._show = show
        self._bar: Callable[[Estimate], None] | None = None
        self._cleanup = ExitStack()
        self._heard = -float("inf")
        self.latest: Estimate | None = None
        self.interrupted = False

    def __call__(self, estimate: Estimate) -> bool:
        self._heard = time.monotonic()
        if estimate.samples:
            self.latest = estimate
        if self._show:
            from relmc._engine.progress import progress_bar  # only now, so that a quick answer does not wait for tqdm

            self._bar = self._bar or self._cleanup.enter_context(progress_bar(settle(**self._options)))
            self._bar(estimate)
        return self.interrupted

    def _interrupt(self, *_: object) -> None:
        again, self.interrupted = self.interrupted, True
        if again or time.monotonic() > self._heard + RESPONSIVE_SECONDS:
            raise KeyboardInterrupt

    @contextmanager
    def watching(self) -> Iterator[None]:
        with self._cleanup:
            in_main = threading.current_thread() is threading.main_thread()
            if in_main and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
                self._cleanup.callback(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, self._interrupt))
            yield


@contextmanager
def _cluster(address: str | None) -> Iterator[Any]:
    if address is None:
        yield None
        return
    distributed = require("distributed", "cluster")
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise OptionError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        yield client


def _options(flags: Flags) -> dict[str, Any]:
    options = {key: flags[key] for key in SAMPLING if flags.get(key) is not None}
    if "seed" in flags:
        options["rng"] = settle(**options | {"rng": flags["seed"]}).seed  # one seed replays every top event
    return options | ({"method": method_of(flags)} if "method" in flags else {})


def _less_time(options: dict[str, Any], spent: float) -> dict[str, Any]:
    """Reading counts against the first answer's --max-time."""
    if (seconds := options.get("max_time")) is None:
        return options
    return options | {"max_time": max(seconds - spent, min(seconds, LEAST_SECONDS))}


def _with_bands(result: Result, shown: bool | None) -> Result:
    """None leaves it to the model: one with proof tests shows its SIL bands."""
    if shown is not None and isinstance(result, Curve | relmc.Sweep):
        return replace(result, estimates=tuple(showing_band(estimate, shown) for estimate in result))
    return showing_band(result, shown) if shown is not None and isinstance(result, Estimate) else result


def run(
    flags: Flags,
    question: Callable[..., Result],
    quantity: str,
    cases: Sequence[Mapping[str, float]] = ({},),
    fallback: Behaviour | None = None,
    cumulative: bool = False,
    whole: Whole = "never",
    untrue: str | None = None,
) -> None:
    """Ask `question(model, **case, **options)` for each top event and each case, print, and set the exit status.

    The question gets `time` if there is one. A `cumulative` quantity is one up to that time, and not at it.
    A reader's note that has the words `untrue` does not hold for this question.
    """
    output = Output(flags, quantity)
    options = _options(flags)
    started = time.monotonic()
    with notes(without=untrue):
        models = read(flags, whole, fallback)
    spent = time.monotonic() - started
    if flags.get("ages"):
        if not models_in(models):
            raise OptionError("--age goes with a model, or with the sequences that --top names, and not a whole study")
        models = aged(models_in(models), flags["ages"])
    jobs = [Answer(name, case, subject) for name, subject in models.items() for case in cases]
    output.expect(len(jobs), models)
    time_unit = next(iter(models.values())).time_unit
    if times := [asked.to(time_unit) for asked in flags.get("time") or ()]:
        question = partial(question, time=times if len(times) > 1 else times[0])
    if len(times) == 1:
        output.name_time(times[0], time_unit, "up to" if cumulative else "at")
    answers: list[Answer] = []
    with _cluster(flags.get("scheduler")) as executor:
        for job in jobs:
            own = _less_time(options, spent) if job is jobs[0] else options
            settings = {key: value for key, value in own.items() if key != "method"}
            watcher = Watcher(settings, not flags.get("no_progress") and sys.stderr.isatty())
            hooks = {"progress": watcher, "executor": executor} if "seed" in flags else {}
            try:
                with notes(job.name if len(models) > 1 else None), watcher.watching():
                    result = question(job.subject, **job.case, **own, **hooks)
                    answers.append(replace(job, result=_with_bands(result, flags.get("sil"))))
            except KeyboardInterrupt:
                watcher.interrupted = True
                if watcher.latest:
                    say("note", f"the latest estimate was {watcher.latest}")
            except RelmcError as error:
                if not watcher.interrupted:
                    output.salvage(answers)
                    raise RelmcError(f"{job.name}: {error}" if len(models) > 1 else str(error)) from None
            if watcher.interrupted:
                output.salvage(answers)
                say("note", "interrupted; no file was written" if output.has_files else "interrupted")
                raise click.exceptions.Exit(INTERRUPTED)
    output.deliver(answers)
    if not all(getattr(answer.result, "converged", True) for answer in answers):
        raise click.exceptions.Exit(NOT_CONVERGED)
