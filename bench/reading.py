"""Time and memory of reading large fault trees. Runs on Linux and macOS."""

import os
import random
import subprocess
import sys
import tempfile
from pathlib import Path

SIZES = (10_000, 100_000)
# Each step runs in a process of its own, so that its peak memory is its own.
LOAD = """
import sys, time
import relmc
start = time.process_time()
if sys.argv[1:]:
    relmc.load(sys.argv[1])
print(time.process_time() - start)
"""


def write_tree(events: int, path: Path) -> None:
    """Gates of four inputs, and and or by turns, one in ten with a repeated event."""
    rng, lines = random.Random(1), ['<opsa-mef><define-fault-tree name="Tree">']
    level, count, kind = [f'<basic-event name="e{i}"/>' for i in range(events)], 0, "or"
    while len(level) > 1:
        groups, level = [level[start : start + 4] for start in range(0, len(level), 4)], []
        for inputs in groups:
            if rng.random() < 0.1:
                inputs.append(f'<basic-event name="e{rng.randrange(events)}"/>')
            count += 1
            lines += [f'<define-gate name="g{count}"><{kind}>', *inputs, f"</{kind}></define-gate>"]
            level.append(f'<gate name="g{count}"/>')
        kind = "and" if kind == "or" else "or"
    for i in range(events):
        lines.append(f'<define-basic-event name="e{i}"><float value="{rng.uniform(0, 0.01)}"/></define-basic-event>')
    path.write_text("\n".join([*lines, "</define-fault-tree></opsa-mef>"]))


def run(*arguments: str | Path) -> tuple[float, str]:
    """Peak memory in MB, and what was printed."""
    with subprocess.Popen([sys.executable, *arguments], stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout is not None
        printed = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"failed: {arguments}")
    return usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3), printed


def reading(folder: Path) -> None:
    idle = run("-c", LOAD)[0]
    print("format   events  load, s  us/event  memory, MB  kB/event")
    for events in SIZES:
        source = folder / f"{events}.xml"
        write_tree(events, source)
        for suffix in (".xml", ".json", ".toml"):
            path = source.with_suffix(suffix)
            if path != source:
                run("-m", "relmc", "convert", source, "--output", path)
            runs = [run("-c", LOAD, path) for _ in range(3)]
            seconds, memory = min(float(printed) for _, printed in runs), runs[0][0] - idle
            print(
                f"{suffix:<6} {events:>8,} {seconds:>8.2f} {seconds / events * 1e6:>9.1f} "
                f"{memory:>11.1f} {memory / events * 1e3:>9.2f}"
            )


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        # An installed package has its bytecode cached, and a checkout may not.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ["PYTHONPYCACHEPREFIX"] = folder
        run("-c", LOAD)
        reading(Path(folder))


if __name__ == "__main__":
    main()
