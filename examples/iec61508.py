"""The simplified equations of IEC 61508-6 for the PFDavg of 1oo1, 1oo2 and 2oo3, beside the exact long-run average.

Only dangerous undetected failures count here. The equations take a channel's chance of being failed to grow in
proportion to time, and add the common cause on top, so they are high where many channels fail between two tests.
"""

import math

import relmc

INTERVAL = 8760
REPAIR = 8
BETA = 0.05
VOTES = {"1oo1": (1, 1), "1oo2": (1, 2), "2oo3": (2, 3)}
EXPOSURES = (0.001, 0.01, 0.1, 0.3, 1)  # the failure rate times the interval


def simplified(vote: str, rate: float) -> float:
    channel_down, group_down = INTERVAL / 2 + REPAIR, INTERVAL / 3 + REPAIR
    if vote == "1oo1":
        return rate * channel_down
    ordered_pairs = 2 if vote == "1oo2" else 6
    return ordered_pairs * ((1 - BETA) * rate) ** 2 * channel_down * group_down + BETA * rate * channel_down


def exact(vote: str, rate: float) -> relmc.Estimate:
    needed, count = VOTES[vote]
    channels = relmc.copies("channel", count)
    model = relmc.Model(
        relmc.k_out_of_n(needed, channels),
        relmc.Maintained(rate, 1 / REPAIR, test=relmc.ProofTest(INTERVAL)),
        common_cause=[relmc.CommonCause(channels, BETA)] if count > 1 else [],
    )
    return relmc.unavailability(model, math.inf, average=True, method="exact")


excess = {}
print("rate x interval  vote  exact      simplified  too high by")
for exposure in EXPOSURES:
    for vote in VOTES:
        truth, rough = exact(vote, exposure / INTERVAL).value, simplified(vote, exposure / INTERVAL)
        excess[exposure, vote] = rough / truth - 1
        print(f"{exposure:15g}  {vote}  {truth:.3e}  {rough:.3e}   {excess[exposure, vote]:+.2%}")
