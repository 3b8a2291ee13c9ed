"""relmc beside Storm on dynamic fault trees: the unreliability at time 1, and the mean life. Needs stormpy.

Each answer comes from a process of its own, which times loading and solving on one thread.
"""

import argparse
import importlib.util
import json
import math
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from timing import announce, table

LIMIT = 30  # seconds
AGREEMENT = 1e-5  # relative; Storm's solvers stop at 1e-6
PROPERTIES = {"unreliability": 'P{}=? [F<=1 "failed"]', "mean life": 'T{}=? [F "failed"]'}
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
# Solved first and not timed, since what a tool imports or sets up on first use is part of its start-up.
WARM_UP = 'toplevel "T";\n"T" wsp "A" "B";\n"A" lambda=1 dorm=1;\n"B" lambda=1 dorm=0.5;\n'


def by_relmc(path, question):
    import relmc

    ask = relmc.mean_lifetime if question == "mean life" else partial(relmc.unreliability, time=1)
    estimate = ask(relmc.load(path), rng=1, threads=1)
    return estimate.value, 0 if estimate.exact else estimate.half_width


def by_storm(path, question, modules=True, symmetry=True, bound="min"):
    """Storm leaves the order of dependents open, and bounds the answer over all orders."""
    import stormpy
    import stormpy.dft

    settings = stormpy.dft.DftEnvironment()
    settings.analysis_environment.use_modularisation = modules
    settings.model_builder_environment.use_symmetry_reduction = symmetry
    tree = stormpy.dft.prepare_for_analysis(stormpy.dft.load_dft_galileo_file(path))
    asked = stormpy.parse_properties(PROPERTIES[question].format(bound))
    (value,) = stormpy.dft.analyze_dft(tree, asked, environment=settings)
    return value, 0


TOOLS = {
    "relmc": by_relmc,
    "Storm": by_storm,
    "Storm, whole": partial(by_storm, modules=False),
    "Storm, least": partial(by_storm, modules=False, symmetry=False),
    "Storm, greatest": partial(by_storm, modules=False, symmetry=False, bound="max"),
}


@dataclass
class Answer:
    value: float = math.nan
    half_width: float = 0
    wall: float = math.nan
    cpu: float = math.nan
    failure: str = ""

    def __str__(self):
        return self.failure or f"{self.value:.7g}" + (f" ± {self.half_width:.2g}" if self.half_width else "")

    def agrees(self, other):
        return math.isclose(self.value, other.value, rel_tol=AGREEMENT, abs_tol=2 * self.half_width)


def answer_here(tool, path, question):
    with tempfile.TemporaryDirectory() as scratch:
        small = Path(scratch, "small.dft")
        small.write_text(WARM_UP)
        TOOLS[tool](small, question)
    wall, cpu = time.perf_counter(), time.process_time()
    value, half_width = TOOLS[tool](path, question)
    # On a line of its own, since Storm logs to the same stream.
    print("\n" + json.dumps([value, half_width, time.perf_counter() - wall, time.process_time() - cpu]))


def answer(tool, path, question):
    command = [sys.executable, __file__, path, "--only", tool, question]
    try:
        done = subprocess.run(
            command, capture_output=True, text=True, check=True, timeout=LIMIT, env=os.environ | ONE_THREAD
        )
    except subprocess.TimeoutExpired:
        return Answer(failure=f"none in {LIMIT} s")
    except subprocess.CalledProcessError as error:
        reason = error.stderr.strip().rpartition("\n")[2].rpartition("Exception: ")[2]
        return Answer(failure=f"refused: {reason.rstrip('.') or error.returncode}")
    return Answer(*json.loads(done.stdout.splitlines()[-1]))


def second_opinion(path, question):
    least, greatest = (answer(tool, path, question) for tool in ("Storm, least", "Storm, greatest"))
    return f"without its reductions, {least} to {greatest}"


def compare(paths):
    both, alone = [], []

    def row(path, question):
        ours, theirs = answer("relmc", path, question), answer("Storm", path, question)
        if theirs.failure.startswith("refused"):  # its modules do not serve every mean life
            theirs = answer("Storm, whole", path, question)
        verdict = ""
        if theirs.failure:
            alone.append([path.stem, question, theirs, ours, ours.wall, ours.cpu])
        elif not ours.failure:
            both.append((ours, theirs))
            verdict = "yes" if ours.agrees(theirs) else f"no; {second_opinion(path, question)}"
        return [path.stem, question, theirs, ours, verdict, theirs.wall, theirs.cpu, ours.wall, ours.cpu]

    def total(clock):
        ours, theirs = (sum(getattr(pair[side], clock) for pair in both) for side in (0, 1))
        agreed = sum(mine.agrees(other) for mine, other in both)
        faster = sum(getattr(mine, clock) < getattr(other, clock) for mine, other in both)
        return [clock, len(both), agreed, faster, theirs, ours, theirs / ours]

    table(
        ["tree", "question", "Storm", "relmc", "agree", "Storm, s", "its CPU, s", "relmc, s", "its CPU, s"],
        (row(path, question) for path in paths for question in PROPERTIES),
    )
    if both:
        header = ["clock", "solved by both", "agree", "relmc is faster", "Storm, s", "relmc, s", "ratio"]
        table(header, map(total, ["wall", "cpu"]))
    table(["not solved by Storm", "question", "Storm", "relmc", "relmc, s", "its CPU, s"], alone)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("trees", type=Path, help="a folder of Galileo files")
    parser.add_argument("--only", nargs=2, help=argparse.SUPPRESS)  # a tool and a question, for one file
    arguments = parser.parse_args()
    if arguments.only:
        tool, question = arguments.only
        answer_here(tool, arguments.trees, question)
    elif not (paths := sorted(arguments.trees.glob("*.dft"))):
        parser.error(f"no .dft file in {arguments.trees}")
    elif importlib.util.find_spec("stormpy") is None:
        print("skipped: stormpy is not installed")
    else:
        announce()
        compare(paths)


if __name__ == "__main__":
    main()
