"""The processor time of small calls, each as a whole process, beside that of importing NumPy. For Linux and macOS.

python bench/start_up.py [FOLDER]     also solves each model in the folder, by the command and all in one process
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from timing import announce, table

ROUNDS = 15  # of which the quickest counts; taking turns spreads a busy machine's noise evenly
MODELS = Path(__file__).resolve().parent.parent / "examples" / "models"
COMMAND = "from relmc._cli import main; main()"  # as the installed script has it
BUILT = "import relmc; print(relmc.failure_probability(relmc.Model(relmc.k_out_of_n(2, 'a', 'b', 'c'), 0.1)))"
LOADED = """
import sys, relmc
for path in sys.argv[1:]:
    for model in relmc.load_all(path).values():
        print(relmc.failure_probability(model, rng=1))
"""
CALLS = {
    "import numpy": ["import numpy"],
    "import relmc": ["import relmc"],
    "Python: a model built and solved": [BUILT],
    "Python: fire.xml": [LOADED, MODELS / "fire.xml"],
    "relmc probability bridge.json": [COMMAND, "probability", MODELS / "bridge.json"],
    "relmc probability fire.xml": [COMMAND, "probability", MODELS / "fire.xml"],
    "relmc probability cooling.xml --time 720": [COMMAND, "probability", MODELS / "cooling.xml", "--time", "720"],
    "relmc frequency fire.xml": [COMMAND, "frequency", MODELS / "fire.xml"],
    "relmc lifetime pumps.toml": [COMMAND, "lifetime", MODELS / "pumps.toml"],
    "relmc unavailability plant.toml": [COMMAND, "unavailability", MODELS / "plant.toml"],
}


def seconds(*arguments):
    with subprocess.Popen([sys.executable, "-c", *arguments], stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"failed: {arguments}")
    return usage.ru_utime + usage.ru_stime


def small_calls():
    rounds = [{name: seconds(*call) for name, call in CALLS.items()} for _ in range(ROUNDS)]
    best = {name: min(times[name] for times in rounds) for name in CALLS}
    rows = ([name, own, own / best["import numpy"]] for name, own in best.items())
    table(["whole process", "seconds", "times `import numpy`"], rows)


def many_models(folder):
    paths = sorted(path for path in folder.iterdir() if {".xml", ".json"} & set(path.suffixes))
    seconds(LOADED, *paths)  # caches the bytecode of every method that they need
    together = seconds(LOADED, *paths)
    apart = sum(seconds(COMMAND, "probability", path, "--seed", "1") for path in paths)
    table([f"{len(paths)} models", "seconds"], [["a command for each", apart], ["all in one process", together]])


def main():
    announce()
    with tempfile.TemporaryDirectory() as cache:
        # An installed package has its bytecode cached, and a checkout may not.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ["PYTHONPYCACHEPREFIX"] = cache
        os.environ["OPENBLAS_NUM_THREADS"] = "1"  # or idle threads count as NumPy's time, and flatter the ratios
        small_calls()
        for folder in sys.argv[1:]:
            many_models(Path(folder))


if __name__ == "__main__":
    main()
