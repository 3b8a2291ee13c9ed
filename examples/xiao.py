"""Xiao's figure 4: the efficiency of five ways to simulate a repairable consecutive-3-of-30 system.

Writes xiao.png. Give the seconds for each point, by default 1.
"""

import sys

from matplotlib.figure import Figure

import relmc

METHODS = ["crude", "analog", "free-flight-crude", "free-flight", "weighted"]
DAYS = [3, 6, 15, 40, 100]
SECONDS = float(sys.argv[1]) if sys.argv[1:] else 1.0

model = relmc.Model(relmc.consecutive(3, range(30)), relmc.Repairable(0.001, 0.05))
efficiencies = {method: [] for method in METHODS}
for day in DAYS:
    exact = relmc.unavailability(model, day).value
    trials = relmc.compare(model, day, methods=METHODS, rel_error=1e-6, max_time=SECONDS, rng=1)
    print(f"day {day}: unavailability {exact:.4e}")
    for trial in trials:
        # A short plain run sees too few failures to know its variance, but one that scores 0 or 1 has U (1 - U).
        estimate, last_state = trial.estimate, trial.method in ("crude", "analog")
        efficiency = estimate.samples / (exact * (1 - exact) * trial.seconds) if last_state else trial.efficiency
        efficiencies[trial.method].append(efficiency)
        print(f"  {trial.method:<18} efficiency {efficiency:.2e}  {estimate}")
    print(f"  most efficient: {max(METHODS, key=lambda method: efficiencies[method][-1])}")

figure = Figure(layout="constrained")
axes = figure.subplots()
for method, values in efficiencies.items():
    axes.loglog(DAYS, values, "o-", label=method)
axes.set(xlabel="day", ylabel="efficiency, 1 / (variance x seconds)")
axes.legend()
figure.savefig("xiao.png", dpi=100)
