"""A command keeps its result, whatever happens to its terminal or its standard streams."""

import errno
import io
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from solver.cli import main
from solver.io import sweep_out
from solver.studies.table import Sweep

linux = pytest.mark.skipif(sys.platform != "linux", reason="needs /proc, /dev/full and signals")

HETARO = [sys.executable, str(Path(__file__).parents[2] / "main.py")]
RUN = ["run", "paper-congested-20", "--set", "run.duration=2", "--set", "initial.total_density=2.5"]  # it warns
SWEEP = ["sweep", *RUN[1:], "--vary", "road.width=7,8,9", "--workers", "1"]


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


class Failing(io.StringIO):
    def __init__(self, number):
        super().__init__()
        self.number = number

    def write(self, text):
        raise OSError(self.number, os.strerror(self.number))


def broken(how):
    if how == "closed":
        (stream := io.StringIO()).close()
        return stream
    return None if how == "missing" else Failing(getattr(errno, how))


@pytest.mark.parametrize("how", ["missing", "closed", "EPIPE", "EINVAL", "ENOSPC", "EIO"])
@pytest.mark.parametrize("command", [RUN, SWEEP, ["fit", "seen.csv"]], ids=lambda command: command[0])
@pytest.mark.slow
def test_broken_streams_do_not_cost_the_file(command, how, monkeypatch):
    Path("seen.csv").write_text("Occupancy (%),Car speed (km/h)\n2,45\n10,31\n24,7\n")
    assert main([*command, "--out", "expected"], None) == 0
    monkeypatch.setattr(sys, "stdout", broken(how))
    monkeypatch.setattr(sys, "stderr", broken(how))
    assert main([*command, "--out", "written"], None) == 0
    assert Path("written").read_bytes() == Path("expected").read_bytes()
    assert main([*command, "--set", "road.width=-1"], None) == 2


@pytest.mark.parametrize(("how", "status"), [("missing", 2), ("ENOSPC", 2), ("EPIPE", 141), ("EINVAL", 141)])
def test_a_result_that_is_only_printed_fails_with_its_stream(how, status, monkeypatch):
    monkeypatch.setattr(sys, "stdout", broken(how))
    assert main(RUN, None) == status


def test_a_missing_standard_error_sends_nothing_to_standard_output(capsys, monkeypatch):
    assert main(RUN, None) == 0
    expected = capsys.readouterr().out
    monkeypatch.setattr(sys, "stderr", None)
    assert (main(RUN, None), capsys.readouterr().out) == (0, expected)


@linux
@pytest.mark.parametrize("redirection", [">&- 2>&- <&-", ">/dev/full 2>/dev/full"])
@pytest.mark.slow
def test_really_closed_or_full_streams(redirection):
    command = [*HETARO, *SWEEP, "--set", "run.duration=40", "--out", "s.csv"]  # long enough for a child process
    assert subprocess.run(["sh", "-c", f'"$@" {redirection}', "sh", *command]).returncode == 0
    assert [line[-1] for line in Path("s.csv").read_text().splitlines()[1:]] == [","] * 3  # no run has an error


@linux
@pytest.mark.parametrize("mode", ["ab", "wb"])
@pytest.mark.parametrize("name", ["/dev/fd/{}", "/proc/self/fd/{}", "/proc/thread-self/fd/{}", "link"])
def test_a_descriptor_is_written_where_its_owner_has_got_to(name, mode):
    with Path("log").open(mode, buffering=0) as log:
        Path("link").symlink_to(f"/dev/fd/{log.fileno()}")
        log.write(b"before\n")
        assert main([*RUN, "--summary", name.format(log.fileno())], None) == 0
        log.write(b"after\n")
    first, *summary, last = Path("log").read_text().splitlines()
    assert (first, json.loads("".join(summary))["time_s"], last) == ("before", 2, "after")


@linux
@pytest.mark.slow
def test_standard_output_and_error_are_appended_to():
    for name in ("out", "err"):
        Path(name).write_text("before\n")
    with Path("out").open("a") as out, Path("err").open("a") as err:
        subprocess.run([*HETARO, *RUN, "--summary", "/dev/stdout", "--out", "/dev/stderr"], stdout=out, stderr=err)
    assert Path("out").read_text().startswith('before\n{\n  "version"')
    assert Path("err").read_text().startswith("before\n") and "time_s,x_m" in Path("err").read_text()


@linux
def test_a_descriptor_that_is_open_for_reading_is_refused(capsys):
    Path("mine").write_text("mine")
    with Path("mine").open() as file:
        assert main([*RUN, "--summary", f"/dev/fd/{file.fileno()}"], None) == 2
    assert Path("mine").read_text() == "mine" and len(capsys.readouterr().err.splitlines()) == 1


@pytest.fixture
def signal_after(monkeypatch):
    """Send this process a signal whenever a function returns."""

    def arrange(owner, name, number, handler=lambda *_: pytest.fail("the command did not handle the signal")):
        real = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *arguments: (real(*arguments), signal.raise_signal(number))[0])
        signal.signal(number, handler)

    before = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)}
    yield arrange
    for number, handler in before.items():
        signal.signal(number, handler)


@linux
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_a_signal_keeps_a_sweeps_rows_even_if_more_follow(name, signal_after, monkeypatch):
    number, real = getattr(signal, name), Sweep.record
    monkeypatch.setattr(Sweep, "record", lambda self, index, outcome: index or real(self, index, outcome))
    signal_after(Sweep, "record", number)
    signal_after(sweep_out.csv.DictWriter, "writeheader", number)
    assert main([*SWEEP, "--out", "s.csv"], None) == 128 + number
    assert [line[:3] for line in Path("s.csv").read_text().splitlines()] == ["roa", "7.0"]
    assert [path.name for path in Path().iterdir()] == ["s.csv"]


@linux
def test_a_signal_waits_for_the_table_of_a_finished_sweep(signal_after):
    signal_after(sweep_out.csv.DictWriter, "writeheader", signal.SIGTERM)
    assert main([*SWEEP, "--out", "s.csv"], None) == 143
    assert len(Path("s.csv").read_text().splitlines()) == 4


@linux
def test_a_hang_up_stays_ignored_under_nohup(signal_after):
    signal_after(Sweep, "record", signal.SIGHUP, signal.SIG_IGN)
    assert main([*SWEEP, "--out", "s.csv"], None) == 0
