"""Nines, downtime a year and SIL bands."""

import math
import pickle
from dataclasses import replace

import pytest

import relmc


def one(behaviour, time_unit=None):
    return relmc.Model(relmc.series("a"), behaviour, time_unit=time_unit)


def long_run(share):
    return relmc.unavailability(one(share), math.inf)


def test_the_figures_and_their_intervals():
    down = replace(long_run(1e-3), interval=(1e-4, 1e-2), exact=False)
    assert down.availability == relmc.Quantity(0.999, (0.99, 0.9999))
    assert down.nines == relmc.Quantity(3, (2, 4))
    assert [down.downtime_per_year.value, *down.downtime_per_year.interval] == pytest.approx([8.76, 0.876, 87.6])
    assert pickle.loads(pickle.dumps(down)).nines == down.nines


def test_nothing_cancels():
    assert [long_run(share).nines.value for share in (1e-20, 0.0, 1.0)] == [20, math.inf, 0]
    assert "Availability: 1 - 1e-20, or 20 nines." in long_run(1e-20)._repr_html_()
    assert str(long_run(1e-20)) == "1e-20 (exact)"


@pytest.mark.parametrize(
    ("share", "sil", "words"),
    [
        (9e-6, None, "better than SIL 4"),
        (1e-5, 4, "SIL 4"),
        (9.99e-5, 4, "SIL 4"),
        (1e-4, 3, "SIL 3"),
        (math.nextafter(1e-3, 0), 2, "SIL 2"),
        (0.05, 1, "no SIL claim"),
        (0.1, None, "worse than SIL 1"),
    ],
)
def test_the_bands_of_a_pfd(share, sil, words):
    assert long_run(share).sil == sil
    assert words in long_run(share).sil_note


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"interval": (9e-4, 1.1e-3)}, "from SIL 2 to SIL 3"),
        ({"converged": False}, "not converged"),
        ({"converged": False, "diagnostics": {"doubt": "why"}}, "in doubt"),
    ],
)
def test_an_unsure_figure_has_no_band(changes, words):
    unsure = replace(long_run(9.5e-4), exact=False, **changes)
    assert unsure.sil is None
    assert words in unsure.sil_note


def test_a_moment_has_no_band_and_other_questions_have_no_figures():
    valve = one(relmc.Maintained(1e-6, test=relmc.ProofTest(8760)))
    settled, moment = relmc.unavailability(valve, [math.inf, 5000])
    assert (settled.sil, moment.sil, moment.downtime_per_year) == (2, None, None)
    assert moment.nines.value == pytest.approx(2.302, abs=1e-3)
    other = relmc.unreliability(valve, 5000)
    assert (other.availability, other.sil, other.sil_note) == (None, None, None)
    assert settled.to_dict().keys() - other.to_dict().keys() == {
        *("availability", "nines", "downtime_per_year", "sil", "sil_note")
    }


def test_a_pfh_is_per_hour():
    def pfh(time_unit):
        return relmc.failure_frequency(one(relmc.Repairable(4.38e-4, 1000), time_unit))

    assert (pfh("y").per_hour.value, pfh("y").sil) == (pytest.approx(5e-8, rel=1e-5), 3)
    assert (pfh("h").sil, pfh(None).sil, pfh(None).per_hour) == (None, None, None)
    assert "time_unit" in pfh(None).sil_note


@pytest.mark.parametrize("duration", [0, 2])
def test_planned_outages_are_mentioned(duration):
    valve = one(relmc.Maintained(1e-6, test=relmc.ProofTest(8760, duration=duration)), "h")
    assert ("count as failures" in relmc.failure_frequency(valve).sil_note) == bool(duration)
