"""Cut sets with the failures that must come first: those that start a spare, or put a heavy load on a neighbour.

Such a component gets a second input, its twin, for being down with no help from the others. Its own input then stands
for failing with their help, and counts only together with them.
"""

import numpy as np

from relmc._dataclass import dataclass
from relmc._diagrams.family import CutFamily
from relmc._logic.circuit import AND, AT_LEAST, OR, Builder, Circuit
from relmc._processes.process import Process
from relmc._processes.scales import running_shares
from relmc._types import Floats, Ints

MAX_GROUP = 64  # a larger one has too many ways to be enabled
STEEP = 4  # a component that is sped up by less than this hardly needs the others
LEAST_CHANCE = 1e-30  # of being down: no input is so unlikely that its cut sets drop out of sight
MOST_CHANCE = 0.5  # and none so likely that its failure is no step closer
SELDOM = 0.1  # the chance that any of the components called so is down; more would keep branches alive too long


@dataclass(frozen=True)
class Enabled:
    """The inputs of `logic` are the components and then the twins of those in `twinned`."""

    logic: Circuit
    twinned: Ints
    chances: Floats


def with_enablers(process: Process, family: CutFamily, rates: Floats, repairs: Floats) -> Enabled | None:
    """`rates` are those of running under no extra load. None if no component needs another to fail first."""
    spares = [
        (members, running, dormancy)
        for members, running, dormancy in process.spare_groups
        if running < len(members) <= MAX_GROUP and STEEP * dormancy < 1
    ]
    loads = [
        (members, factors)
        for members, factors in process.load_groups
        if len(members) <= MAX_GROUP and factors.max() > STEEP * factors[0]
    ]
    if not spares and not loads:
        return None
    builder = Builder(family.size + sum(len(m) - running for m, running, _ in spares) + sum(len(m) for m, _ in loads))
    down = list(range(family.size))
    helped = rates.copy()
    twinned: list[int] = []
    alone: list[float] = []

    def add_twin(member: int, rate: float) -> int:
        twinned.append(member)
        alone.append(rate)
        return family.size + len(twinned) - 1

    for members, factors in loads:
        twins = {member: add_twin(member, rates[member] * factors[0]) for member in members.tolist()}
        helped[members] *= typical_load(factors[1:])
        for member, twin in twins.items():
            loaded = builder.gate(OR, [other for other in twins.values() if other != twin])
            down[member] = builder.gate(OR, [twin, builder.gate(AND, [member, loaded])])
    for members, running, dormancy in spares:
        for place, member in list(enumerate(members.tolist()))[running:]:
            needed = place - running + 1
            started = builder.gate(AT_LEAST, [down[before] for before in members[:place]], needed)
            twin = add_twin(member, rates[member] * dormancy)
            down[member] = builder.gate(OR, [twin, builder.gate(AND, [down[member], started])])
    chances = np.append(helped, alone) * np.append(repairs, repairs[twinned])
    logic = builder.circuit(builder.include(family.circuit(), down))
    return Enabled(logic, np.array(twinned, np.intc), np.clip(chances, LEAST_CHANCE, MOST_CHANCE))


def seldom_down(process: Process, rates: Floats, repairs: Floats) -> Ints:
    """The components that a branch follows until they are mended, in a plant where failures bring on others."""
    if not (process.spare_groups or process.load_groups):
        return np.empty(0, np.intc)
    chances = rates * running_shares(process) * np.where(rates > 0, repairs, 0)
    rarest_first = np.argsort(chances, kind="stable")
    return rarest_first[np.cumsum(chances[rarest_first]) < SELDOM].astype(np.intc)


def typical_load(factors: Floats) -> float:
    """The load grows as members fail, so this is the mean factor along the worst run of failures."""
    return float(np.exp((np.cumsum(np.log(factors)) / np.arange(1, len(factors) + 1)).max()))
