"""Huseby's two examples: whole reliability curves from 10 to 100 permutations, beside plain simulation.

Writes huseby.png. Plain simulation gets as many samples at each of 49 points as the permutations get in all.
"""

import numpy as np
from matplotlib.figure import Figure

import relmc

WEIGHTS = [2, 2, 3, 3, 3, 3, 4, 4, 4, 4, 4, 4, 4, 5, 5, 5, 5, 5, 5, 6]  # eq. 4.6
SYSTEMS = {
    "bridge": relmc.Network([("s", "a"), ("s", "b"), ("a", "b"), ("a", "t"), ("b", "t")], ["s", "t"]),
    "threshold": relmc.Threshold(dict(enumerate(WEIGHTS)), 49),
}
RELIABILITIES = np.linspace(0.02, 0.98, 49)


def curve(system, **options):
    return np.array(
        [point.value for point in relmc.reliability_polynomial(system, **options).reliability(RELIABILITIES)]
    )


def plain(system, samples):
    models = (relmc.Model(system, 1 - p) for p in RELIABILITIES)
    runs = (
        relmc.failure_probability(m, method="direct", samples=samples, rng=[samples, j]) for j, m in enumerate(models)
    )
    return 1 - np.array([run.value for run in runs])


figure = Figure(figsize=(13, 6), layout="constrained")
for row, (name, system) in zip(figure.subplots(2, 4, sharex=True, sharey=True), SYSTEMS.items(), strict=True):
    truth = curve(system, method="exact")
    for axes, samples in zip(row, (10, 25, 50, 100), strict=True):
        simulated, permuted = plain(system, samples), curve(system, method="permutation", samples=samples, rng=samples)
        axes.plot(RELIABILITIES, simulated, ".", color="tab:orange", label="plain simulation")
        axes.plot(RELIABILITIES, truth, color="black", label="truth")
        axes.plot(RELIABILITIES, permuted, "--", label="permutations")
        axes.set_title(f"{name}, {samples} samples")
        errors = abs(permuted - truth).max(), abs(simulated - truth).max()
        print(f"{name}, {samples} samples: largest error {errors[0]:.3f} by permutations, {errors[1]:.3f} plain")
figure.axes[0].legend()
figure.supxlabel("component reliability")
figure.supylabel("system reliability")
figure.savefig("huseby.png", dpi=90)
