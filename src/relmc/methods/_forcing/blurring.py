"""The chance of being down at a time, from its mean over a short span around that time.

Where outages are brief beside the lives, the chance hardly bends within many of them. The mean is far easier to sample:
an outage anywhere in the span counts, and none need be made to last until one moment. What it bends is allowed for.
"""

import math
from dataclasses import replace

import numpy as np

from relmc._laws.standard import Gamma, Lognormal, Weibull
from relmc._processes.process import Process
from relmc.methods._forcing.odds import Odds
from relmc.methods._forcing.stretches import Stretch
from relmc_c.processes.process import Measure

BIAS_SHARE = 0.1  # of the error allowed, that the bend may take
WORTHWHILE = 20  # of the longest repairs, that a span must hold ...
AMPLE = 60  # ... and beyond which it gains nothing
SETTLED = 1 - 1e-9  # the quantile of a repair, after several of which the start of the mission no longer shows
BUSY = 0.25  # of their time: crews that work more have queues that remember the start for longer
OCTILES = (0.125, 0.875)
WAVES = 4  # over the distance between those: the most that a rate of renewal changes, relatively, in a unit of time


def blurred(stretch: Stretch, odds: Odds, order: float, rel_error: float) -> tuple[Stretch, float]:
    """A stretch of spans and their relative bias, or the stretch itself. A usual cut set has `order` members."""
    process, earliest = odds.process, float(stretch.times[0])
    if stretch.measure != Measure.DOWN or not rel_error or not _is_smooth(process, earliest / 2 / (order + 1)):
        return stretch, 0.0
    pace = (order + 1) * _pace(process, earliest / 2)
    stay = float(odds.stays[process.repaired > 0].max(initial=0))
    span = min(math.sqrt(24 * BIAS_SHARE * rel_error) / pace, AMPLE * stay)
    if not span > WORTHWHILE * stay:
        return stretch, 0.0
    # A mean over a span differs from the value at its middle by the second derivative times span ** 2 / 24.
    bias = (pace * span) ** 2 / 24
    return replace(stretch, measure=Measure.DOWN_TIME, times=stretch.times + span / 2, blur=span), bias


def _is_smooth(process: Process, settling: float) -> bool:
    """Whether no plan, law or start gives the plant a corner or a jump; repairs must be over within `settling`."""
    if not process.constant_rates or process.plans.maintained.any() or len(process.demands) or process.stocks:
        return False
    lives = {process.amounts[2 * i] for i in np.flatnonzero(process.general[0]).tolist()}
    if not all(isinstance(life, Weibull | Lognormal | Gamma) for life in lives):
        return False
    mended = np.flatnonzero(process.repaired).tolist()
    repairs = {(process.amounts[2 * i + 1], process.rates[0, 1, i]) for i in mended}
    ups, stays = (process.mean_times(phase, process.rates[0, phase])[mended] for phase in (0, 1))
    is_calm = np.sum(stays / ups) < BUSY * process.crews
    return bool(is_calm) and all(float(law.ppf(SETTLED)) / rate < settling for law, rate in repairs)


def _pace(process: Process, time: float) -> float:
    """The most that any component's rate of failing changes, relatively, in a unit of time from this time on."""
    fastest = float(process.load_range()[1].max())
    pace = 1 / time
    for life in {process.amounts[2 * i] for i in np.flatnonzero(process.general[0]).tolist()}:
        early, late = life.ppf(OCTILES)
        young = min(time, early) * np.array([0.5, 1])
        power = float(np.nan_to_num(np.diff(np.log2(life.cdf(young)))[0], nan=math.inf))
        pace = max(pace, power / time, fastest * WAVES / (late - early))
    unmended = process.rates[0, 0, process.repaired == 0]
    return max(pace, fastest * float(np.where(process.general[0, process.repaired == 0], 0, unmended).max(initial=0)))
