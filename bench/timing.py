"""What the benchmark scripts share."""

import time

import relmc_c.engine.driver
import relmc_c.runtime.lanes


def best_time(job, repeats=3):
    """The shortest of a few runs, in seconds, and the last result."""
    laps = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = job()
        laps.append(time.perf_counter() - start)
    return min(laps), result


def announce():
    """A stale binary in a checkout can shadow the installed one, so say which is being timed."""
    print(f"kernels: {relmc_c.engine.driver.__file__} ({relmc_c.runtime.lanes.VARIANT})\n")


def table(header, rows):
    """Print a Markdown table, a row as soon as it is measured."""
    print(f"| {' | '.join(header)} |\n|{'---|' * len(header)}")
    for row in rows:
        print(f"| {' | '.join(f'{cell:.3g}' if isinstance(cell, float) else str(cell) for cell in row)} |", flush=True)
    print()


def run_sections(sections, names, *arguments):
    announce()
    for section in sections:
        if not names or section.__name__ in names:
            print(f"{section.__name__}: {section.__doc__}")
            try:
                section(*arguments)
            except (ImportError, FileNotFoundError) as missing:
                print(f"skipped: {missing}\n")
