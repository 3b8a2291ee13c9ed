"""Roughly how long the events of a dynamic fault tree stay worn or failed, where rules and not repairs decide that."""

import math
from collections.abc import Sequence

import numpy as np

from relmc._processes.dynamic import Gates, Round
from relmc._types import Floats


def damage_times(gates: Gates, rounds: Sequence[Round], lives: Floats, repairs: Floats) -> Floats:
    """By component, from the mean times of each on its own; NaN where its own repair is all there is to it."""
    found = np.full(len(lives), np.nan)
    seen_by: dict[int, list[Round]] = {}
    for each in rounds:
        for first in each.renewed:
            seen_by.setdefault(first, []).append(each)
    ruled = [parts for parts in gates.parts if len(parts) > 1 or parts[0] in seen_by]
    for parts in ruled:
        if visits := seen_by.get(parts[0]):
            wait = min(each.interval * (1 + (1 / each.stages if each.stages else 0)) / 2 for each in visits)
            found[list(parts)] = wait + (repairs[parts[0]] if repairs[parts[0]] < math.inf else 0)
        else:
            found[list(parts)] = repairs[parts[-1]]
    stays = np.where(np.isnan(found), repairs, found)
    with np.errstate(divide="ignore", invalid="ignore"):
        wearing = lives / gates.running_shares(np.nan_to_num(1 / (1 + lives / stays)))
    for parts in ruled:
        flagging = {component for each in seen_by.get(parts[0], ()) for component in each.flagging}
        noticed = next((place for place, part in enumerate(parts) if part in flagging), len(parts) - 1)
        for place in range(noticed):
            found[parts[place]] += wearing[list(parts[place + 1 : noticed + 1])].sum()
    return found
