import re
import shlex
from pathlib import Path

import solver
from solver import cli
from solver.scenario.keys import FIELDS

PAGE = (Path(__file__).parents[2] / "docs" / "files.md").read_text(encoding="utf-8")


def test_the_page_names_every_key():
    leaves = [key for key in FIELDS if not any(other.startswith(f"{key}.") for other in FIELDS)]
    assert [key for key in leaves if f"`{re.sub(r'^(motorcycle|car)[.]', '', key)}`" not in PAGE] == []


def test_its_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    blocks = dict(re.findall(r"```(\w+)\n(.*?)```", PAGE, re.DOTALL))
    exec(blocks["python"], {})
    assert solver.load("half.toml").motorcycle_share == 0.5
    assert cli.main([*shlex.split(blocks["sh"])[1:], "--set", "run.duration=2"], None) == 0
    assert Path("run.pdf").read_bytes().startswith(b"%PDF")
