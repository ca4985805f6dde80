"""Runs the fuzzer's cases, each under a cap on processor time and memory: `python -m tests.fuzz.run KIND FIRST STOP`.

KIND is one of `readers.CASES` or "all", and the seeds go from FIRST to STOP. "awkward" runs those files instead.
The cases run in a forked process, since a library that is out of memory may end it. Linux only.
"""

import faulthandler
import os
import random
import resource
import signal
import sys
import tempfile
import traceback
import warnings
from collections import Counter
from pathlib import Path

from solver.errors import HetaroError
from tests.fuzz.awkward import AWKWARD
from tests.fuzz.readers import CASES

SECONDS, BYTES = 10, 1_000_000_000  # far above what a case needs, which is some milliseconds
LONGEST_MESSAGE = 2000


def _outcome(case, name, path):
    signal.setitimer(signal.ITIMER_PROF, SECONDS)
    try:
        case(random.Random(name), path)
    except HetaroError as error:
        return (
            "refused"
            if 0 < len(getattr(error, "reason", str(error))) < LONGEST_MESSAGE
            else f"a message of {len(str(error))} characters"
        )
    except Exception as error:
        places = [f"{Path(each.filename).name}:{each.lineno}" for each in traceback.extract_tb(error.__traceback__)]
        return f"{' '.join(places[-4:])} {error!r:.200}"
    return "read"


def _work(cases, path, pipe):
    warnings.simplefilter("error", RuntimeWarning)
    in_use = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (in_use + BYTES, in_use + BYTES))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    faulthandler.register(signal.SIGPROF, chain=True)
    for name, case in cases:
        os.write(pipe, f"{_outcome(case, name, path)}\n".encode())


def outcomes(cases, path):
    """For each name and case: "read", "refused", or what went wrong."""
    found = []
    while len(found) < len(cases):
        reading, writing = os.pipe()
        if not (worker := os.fork()):
            try:
                _work(cases[len(found) :], path, writing)
                os._exit(0)
            finally:
                os._exit(1)
        os.close(writing)
        with os.fdopen(reading, "rb") as pipe:
            found += [line.decode().strip() for line in pipe]
        if code := os.waitstatus_to_exitcode(os.waitpid(worker, 0)[1]):
            found.append("it took too long" if code == -signal.SIGPROF else f"the process ended with {code}")
    return found


def main(kind, first=0, stop=0):
    """Prints each fault with its seed, and a tally. It returns the number of faults."""
    kinds = list(CASES) if kind == "all" else [kind]
    cases = [(f"{each} {seed}", CASES[each]) for each in kinds for seed in range(int(first), int(stop))]
    if kind == "awkward":
        cases = [(f"awkward {name}", case) for name, case in AWKWARD]
    with tempfile.TemporaryDirectory() as folder:
        found = outcomes(cases, Path(folder, "case.csv"))
    tally = {each: Counter() for each in kinds}
    for (name, _), outcome in zip(cases, found, strict=True):
        fine = outcome in ("read", "refused")
        tally[name.split()[0]][outcome if fine else "faults"] += 1
        if not fine:
            print(f"{name}: {outcome}")
    for each, counts in tally.items():
        print(f"{each}: {counts['read']} read, {counts['refused']} refused, {counts['faults']} faults")
    return sum(counts["faults"] for counts in tally.values())


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) > 0)
