"""Spoilt input gives a result or a plain error. FUZZ_CASES sets the cases for each parser, and FUZZ_SEED the first."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

CASES, SEED = int(os.environ.get("FUZZ_CASES", 40)), int(os.environ.get("FUZZ_SEED", 0))
pytestmark = [pytest.mark.slow, pytest.mark.skipif(sys.platform != "linux", reason="the caps are those of Linux")]


def fuzzed(*arguments):
    command = [sys.executable, "-m", "tests.fuzz.run", *map(str, arguments)]
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(command, cwd=Path(__file__).parents[2], env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr[-3000:]
    return done.stdout


def test_every_parser_takes_spoilt_input():
    tallies = re.findall(r"(\d+) read, (\d+) refused", fuzzed("all", SEED, SEED + CASES))
    assert len(tallies) == 8 and all(int(read) and int(refused) for read, refused in tallies)


def test_small_files_cannot_take_much_time_or_memory():
    assert " 0 faults" in fuzzed("awkward")
