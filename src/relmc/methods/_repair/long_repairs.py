"""What repairs too long and too rare to have been drawn could add. No sampler here draws them with a weight."""

from collections.abc import Callable, Sequence

import numpy as np

from relmc._dataclass import dataclass
from relmc._engine.run import Run
from relmc._laws.lives import Life
from relmc._laws.standard import Fixed
from relmc._processes.process import Process
from relmc._types import Floats
from relmc.methods._life.unseen import Unseen, grid, long_times
from relmc.methods._repair.problem import Dynamic
from relmc_c.processes.process import Measure

UNLIKELY = 1e-40  # a repair this rare adds nothing, however it is amplified
MOST = 0.999  # of the answer that can be unseen, which keeps the interval finite


def _random_repairs(process: Process) -> dict[Life, list[int]]:
    """The components that share each law of repair with a tail of its own."""
    members: dict[Life, list[int]] = {}
    for i in np.flatnonzero(process.general[1] & process.may_go_down()).tolist():
        if not isinstance(law := process.amounts[2 * i + 1], Fixed):
            members.setdefault(law, []).append(i)
    return members


def unseen_time(process: Process, repairs: float, worth: float | Floats, run: Run) -> Callable[[int], Floats] | None:
    """For plain draws of about this many repairs each, in which a unit of time is `worth` at most so much."""
    laws = [*_random_repairs(process), *(lead for *_, lead in process.stocks if not isinstance(lead, Fixed))]
    if not laws:
        return None
    lasting = long_times(np.minimum(repairs * np.max([law.sf(grid()) for law in laws], axis=0), 1), run)
    return lambda samples: lasting(samples) * np.asarray(worth)


@dataclass(frozen=True)
class UnseenShare:
    """What could be missing, over what was seen. Each of `parts` is in units of the whole answer."""

    parts: Sequence[Unseen]

    def __call__(self, samples: int) -> float:
        share = min(sum(part(samples) for part in self.parts), MOST)
        # The shares are rough, and where nearly all is unseen a small error in one is a large one in the ratio.
        return share / (1 - share) ** 2


def unseen_share(
    problem: Dynamic, chances: Floats, rates: Floats, failing: Callable[[Floats], float], run: Run
) -> UnseenShare | None:
    """For forced failures, whose weights grow with the repairs under way.

    `failing` is the system's rough chance of being down, from the components' `chances`; they fail at `rates`.
    A long repair keeps its own component down, so it counts in proportion to its length, and several at once to that
    power. If they hold every crew, all that fails meanwhile stays down too.
    """
    process, times = problem.process, grid()
    laws, usual = _random_repairs(process), failing(chances)
    if not laws or not usual:
        return None
    counts_time = problem.measure in (Measure.DOWN, Measure.DOWN_TIME)
    order = round(np.log2(usual / max(failing(chances / 2), 1e-300)))
    # The repair that follows the last failure of a cut set changes only how long the system is down.
    together = min(order if counts_time else order - 1, sum(map(len, laws.values())), process.crews)
    parts = []
    for law, members in laws.items():
        run.check()
        lasting = law.sf(times)[:-1]
        kept = (lasting > UNLIKELY) & (times[1:] > law.mean / 4)
        lasting, lengths = lasting[kept], np.minimum(times[1:][kept], problem.horizon)
        stretch = lengths / min(law.mean, problem.horizon)
        others = np.ones(len(chances))
        others[members] = 0
        share = max(1 - failing(chances * others) / usual, 0)
        # Past this the component is down for good, as far as the rest can tell.
        longest = np.minimum(stretch, 1 / chances[members].min())
        ways = [(share * longest**count, lasting**count) for count in range(1, together + 1)]
        if process.crews < np.count_nonzero(process.repaired):
            piled = [np.minimum(np.maximum(chances, rates * length), 1) for length in lengths.tolist()]
            down, without = (np.array([failing(each * keep) for each in piled]) for keep in (1, others))
            blocked = np.minimum(
                np.maximum(down - without, 0) + np.minimum(down, 1) * rates[members].sum() * lengths, 1
            )
            ways.append((blocked / usual / (1 if counts_time else stretch), lasting**process.crews))
        for sizes, likelihoods in ways:
            whole = max(Unseen.of(sizes, likelihoods, run)(1), 1)
            parts.append(Unseen.of(sizes / whole, likelihoods, run))
    return UnseenShare(parts) if parts else None
