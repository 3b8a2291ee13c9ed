"""A problem with bare probabilities, as a mixture of problems without any."""

import heapq
import math
from collections.abc import Iterator

from relmc._problems.problem import Problem


def cases_of(problem: Problem) -> Iterator[tuple[float, Problem]]:
    """For each state of those components, the likeliest first: its chance, and the problem given it."""
    components = problem.components
    chances = {i: chance for i in components.demands if isinstance(chance := components.behaviours[i], float)}
    likely = {i for i, chance in chances.items() if chance > 0.5}
    odds = sorted(
        ((min(chance, 1 - chance) / max(chance, 1 - chance), i) for i, chance in chances.items()), reverse=True
    )
    # A case is the places in `odds` at which it differs from the likeliest. Each is reached from one that is likelier.
    waiting: list[tuple[float, tuple[int, ...]]] = [(-1.0, ())]
    while waiting:
        _, places = heapq.heappop(waiting)
        failed = likely ^ {odds[place][1] for place in places}
        chance = math.prod(chance if i in failed else 1 - chance for i, chance in chances.items())
        yield chance, problem.about(problem.logic, components.given(failed))
        if (following := places[-1] + 1 if places else 0) < len(odds):
            for other in {(*places, following), (*places[:-1], following)}:
                heapq.heappush(waiting, (-math.prod(odds[place][0] for place in other), other))
