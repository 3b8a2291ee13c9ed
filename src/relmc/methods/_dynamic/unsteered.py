"""What may bring a dynamic tree down that no forced failure leads to, so that an easier way to fail could mask it."""

from relmc._laws.standard import Fixed
from relmc._processes.process import Process
from relmc.methods._life.unseen import at_least
from relmc.methods._repair.outlasting import OUTLASTED, is_outlasted

RARE_COIN = 0.05  # a likelier one comes up often enough by chance
RARELY_EMPTY = 1e-3  # of the time, for a shelf
UNLEANED = "a rare coin may be tossed at a fixed time, where it is not steered to"
EMPTY_SHELF = "a shelf of parts is seldom empty, and that is not steered to"


def unsteered(process: Process, horizon: float) -> str | None:
    """A doubt about steered histories, if there is one."""
    coins = [each.chance for each in process.gates.tree.dependencies] if process.gates else []
    coins += [chance for _, running, chances in process.starting_groups for chance in chances[running:].tolist()]
    has_fixed_times = process.plans.outage_shares.any() or any(isinstance(law, Fixed) for law in process.amounts[::2])
    if has_fixed_times and any(0 < chance < RARE_COIN for chance in coins):
        return UNLEANED
    failing = 1 / process.mean_times(0, process.rates[:, 0].max(axis=0))
    for members, count, lead in process.stocks:
        orders = failing[members].sum(keepdims=True) * min(lead.mean, horizon)
        if 0 < at_least(count, orders)[0] < RARELY_EMPTY:
            return EMPTY_SHELF
    return OUTLASTED if is_outlasted(process, horizon) else None
