"""The rules that components' own behaviours bring to a process."""

import math
from collections.abc import Sequence

import numpy as np

from relmc._errors import ModelError
from relmc._laws.lives import Life
from relmc._laws.standard import as_rates
from relmc._model.behaviours import Behaviour
from relmc._model.upkeep import Maintained
from relmc._processes.hazards import HazardTables
from relmc._processes.rules import Crews, Rule, Stocks
from relmc._processes.upkeep import Ageing, Demands, Overhauls, ProofTests, Schedule
from relmc._ticks import ticks_per_unit
from relmc._types import Ints


def own_rules(names: Sequence[str], behaviours: Sequence[Behaviour], shared: Sequence[Rule]) -> list[Rule]:
    """`shared` are the rules that tie the components together."""
    tests: dict[Schedule, list[int]] = {}
    overhauls: dict[Schedule, list[int]] = {}
    ageing: dict[int, Maintained] = {}
    chances: dict[int, float] = {}
    for i, behaviour in enumerate(behaviours):
        if isinstance(behaviour, float) and 0 < behaviour < 1:
            chances[i] = behaviour
        if not isinstance(behaviour, Maintained):
            continue
        test, replace = behaviour.test, behaviour.replace
        if test:
            tests.setdefault(Schedule(test.first, test.interval, test.duration), []).append(i)
        if replace and replace.every:
            overhauls.setdefault(Schedule(replace.every, replace.every, replace.duration), []).append(i)
        if behaviour.age or behaviour.restoration < 1 or (replace and replace.age):
            ageing[i] = behaviour
    policies = [_policy(behaviour) for behaviour in ageing.values()]
    ticks = ticks_per_unit(time for times in [*tests, *overhauls, *policies] for time in times if time < math.inf)
    rules: list[Rule] = []
    if tests:
        rules.append(ProofTests(_groups(tests), ticks, any(isinstance(rule, Crews | Stocks) for rule in shared)))
    if overhauls:
        rules.append(Overhauls(_groups(overhauls), ticks))
    if ageing:
        rules.append(Ageing(np.array(list(ageing), np.intc), np.array(policies), _tables(names, ageing), ticks))
    if chances:
        rules.append(Demands(np.array(list(chances), np.intc), np.array(list(chances.values()))))
    return rules


def _groups(members: dict[Schedule, list[int]]) -> list[tuple[Ints, Schedule]]:
    return [(np.array(own, np.intc), schedule) for schedule, own in members.items()]


def _policy(behaviour: Maintained) -> tuple[float, ...]:
    replace = behaviour.replace
    limit, duration = (replace.age, replace.duration) if replace and replace.age else (math.inf, 0.0)
    return behaviour.age, 1 - behaviour.restoration, limit, duration, 1.0 if behaviour.test else 0.0


def _tables(names: Sequence[str], ageing: dict[int, Maintained]) -> HazardTables:
    """Of the lives that are ever drawn from an age above 0."""
    laws: list[Life | None] = []
    for behaviour in ageing.values():
        is_needed = (behaviour.age or behaviour.restoration < 1) and not as_rates(behaviour.life)
        laws += [behaviour.life if is_needed else None, None]
    tables = HazardTables.of(laws)
    if tables is None:
        ragged = next(i for i, law in zip(ageing, laws[::2], strict=True) if not HazardTables.of([law, None]))
        raise ModelError("its life is too ragged to be drawn from an age above 0", element=names[ragged])
    return tables
