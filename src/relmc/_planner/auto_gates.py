"""Chooses a method for a process with dynamic gates."""

import math

from relmc._engine.plan import Plan
from relmc._engine.run import Run
from relmc._errors import MethodError
from relmc._planner.auto_histories import CHAIN_STATES, CHAIN_WORK, OPTIMISM, PLAIN_WORK, RARE, SHORT_LIFE
from relmc._processes.dynamic import Gates
from relmc.methods._base import Auto, Declined, Simulation
from relmc.methods._dynamic.endless import plan_plain
from relmc.methods._dynamic.plans import needs_steering, plan_steering
from relmc.methods._repair.chain import needs_chain, try_chain
from relmc.methods._repair.histories import Analog, Crude, forecast, needs_steady_state
from relmc.methods._repair.problem import Dynamic
from relmc_c.processes.process import Measure

HOPELESS_WORK = 1e11  # of plain histories, beside which even an answer in doubt is the better one


def _is_too_large(problem: Dynamic, gates: Gates) -> bool:
    """With repair, and unless its first failure ends it, a chain has about every state of every free event."""
    rates = problem.process.rates[0, 0]
    counts = [len(parts) + 1 for parts in gates.parts if rates[parts[0]] and parts[-1] not in gates.tree.restricted]
    return gates.tree.mended and problem.measure != Measure.FIRST and math.prod(counts) > CHAIN_STATES


def plan_auto(method: Auto | Simulation, problem: Dynamic, run: Run) -> Plan | Declined:
    gates = problem.process.gates
    assert gates is not None
    # Without repair, the route by gates has tried all that a chain could do but count the failures.
    is_untried = gates.tree.mended or problem.measure == Measure.FAILURES
    exact = isinstance(method, Auto) and is_untried and not needs_chain(problem)
    if (
        exact
        and not _is_too_large(problem, gates)
        and (chain := try_chain(problem, CHAIN_STATES, run.budget(CHAIN_WORK)))
    ):
        return chain.because("the tree has few enough states to solve exactly")
    if objection := needs_steady_state(problem):
        raise MethodError(f"simulation does not apply: {objection}")
    plain = plan_plain(Analog() if problem.whole.traits.memoryless else Crude(), problem, run)
    work = forecast(plain, run)
    if work <= problem.time_count * PLAIN_WORK or needs_steering(problem):
        return plain.because("a pilot saw enough plain failures") if work < math.inf else plain
    steered = plan_steering(method, problem, run)
    if isinstance(steered, Declined):
        return steered
    # Lives that can be drawn whole say more than a tail in doubt, even if their interval must stay wide.
    if steered.doubt and problem.times is None and not problem.steady and plain.sources[0].cost < SHORT_LIFE:
        return plain
    if work == math.inf or (work > HOPELESS_WORK if steered.doubt else OPTIMISM * forecast(steered, run) < work):
        return steered.because(RARE)
    return plain.because("a pilot saw enough plain failures")
