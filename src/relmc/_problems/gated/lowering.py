"""A dynamic fault tree as a process: its gates become rules, and the system is down while the top's mirror is."""

from dataclasses import replace

import numpy as np

from relmc._laws.standard import Exponential, Gamma
from relmc._logic.circuit import AND, Circuit, Gate
from relmc._logic.ordered import Ordered
from relmc._model.behaviours import Behaviour, Repairable
from relmc._problems.components import Components
from relmc._problems.problem import Problem
from relmc._processes.dynamic import Gates, Inspections, Round, Stages
from relmc._processes.rules import Crews, Rule, Shocks

MAX_FREE_STAGES = 12  # of an event that nothing inspects; with more, its life is better drawn whole
MIRROR = "(a gate)"


def stages_of(behaviour: Behaviour) -> int:
    life = behaviour.life if isinstance(behaviour, Repairable) else behaviour
    return int(life.shape) if isinstance(life, Gamma) and life.shape % 1 == 0 else 1


def grouped_events(components: Components) -> set[int]:
    """Those that a rule of the model knows as one component."""
    ties = [rule.ties() or () for rule in components.rules if not isinstance(rule, Shocks)]
    return {event for groups in ties for group in groups for event in group.tolist()}


def lowered(problem: Problem) -> Problem:
    """The events keep their numbers. Their earlier stages follow, and then the mirrors, those of the outputs last."""
    tree, components = problem.logic, problem.components
    if not isinstance(tree, Ordered):
        return problem
    names, behaviours = list(components.names), list(components.behaviours)
    owners = list(components.owners or range(tree.size))
    grouped = grouped_events(components)
    parts = []
    for event, behaviour in enumerate(components.behaviours):
        count, is_inspected = stages_of(behaviour), event in tree.inspecting
        is_split = is_inspected or (count <= MAX_FREE_STAGES and event not in grouped)
        *earlier, behaviours[event] = _staged(behaviour, count, is_inspected) if is_split else [behaviour]
        parts.append([*range(len(names), len(names) + len(earlier)), event])
        names += [names[event]] * len(earlier)
        owners += [owners[event]] * len(earlier)
        behaviours += earlier
    listed = {node for inspection in tree.inspections for node in inspection.listed if node >= tree.size}
    mirrors = {node: place for place, node in enumerate([*sorted(listed - {*tree.outputs}), *tree.outputs], len(names))}
    size = len(names) + len(mirrors)
    rules: list[Rule] = [_for_stages(rule, owners, size) for rule in components.rules]
    rules.append(Gates(tree, parts, mirrors, is_alone=all(isinstance(rule, Shocks) for rule in rules)))
    if staged := [np.array(own, np.intc) for own in parts if len(own) > 1]:
        rules.append(Stages(staged))
    if tree.inspections:
        rules.append(Inspections(_rounds(tree, parts, mirrors)))
    process = Components(
        (*names, *[MIRROR] * len(mirrors)),
        (*behaviours, *[0.0] * len(mirrors)),
        tuple(rules),
        owners=(*owners, *mirrors.values()),
        shock_names=components.shock_names,
    )
    shown = tuple(mirrors[output] for output in tree.outputs)
    return problem.about(Circuit(size, [Gate(AND, len(shown), shown)]), process)


def _staged(behaviour: Behaviour, count: int, is_inspected: bool) -> list[Behaviour]:
    life = behaviour.life if isinstance(behaviour, Repairable) else behaviour
    if not isinstance(life, Gamma) or life.shape != count:
        return [behaviour]
    stage = Exponential(1 / life.scale)
    stages: list[Behaviour] = [stage] * count
    if isinstance(behaviour, Repairable):
        # An inspection may order a repair as soon as the first stage is past.
        stages[0 if is_inspected else -1] = Repairable(stage, behaviour.repair)
    return stages


def _for_stages(rule: Rule, owners: list[int], size: int) -> Rule:
    if not isinstance(rule, Crews):
        return rule
    ranks = np.append(rule.ranks, rule.ranks[owners[len(rule.ranks) :]])
    return replace(rule, ranks=np.pad(ranks, (0, size - len(ranks)), constant_values=ranks.max()))


def _rounds(tree: Ordered, parts: list[list[int]], mirrors: dict[int, int]) -> list[Round]:
    found = []
    for interval, stages, listed in tree.inspections:
        events = [node for node in listed if node < tree.size]
        flagging = {mirrors.get(node, node) for node in listed}
        flagging |= {parts[event][min(tree.thresholds[event], len(parts[event])) - 1] for event in events}
        found.append(Round(interval, stages, [parts[event][0] for event in events], sorted(flagging)))
    return found
