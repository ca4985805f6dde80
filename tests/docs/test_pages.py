"""The manual's examples run, its links lead somewhere, and it names every key."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from solver.scenario.keys import FIELDS

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def text_of(page):
    return page.read_text(encoding="utf-8")


def examples_of(page):
    """One program: the page's Python blocks and its `hetaro` commands, in order."""
    program = []
    for language, block in re.findall(r"^```(python|sh)\n(.*?)^```", text_of(page), re.DOTALL | re.MULTILINE):
        if language == "python":
            program.append(block)
            continue
        for words in (shlex.split(line, comments=True) for line in block.splitlines()):
            if words[:1] == ["hetaro"] and len(words) > 1:
                program.append(f"assert __import__('solver.cli').cli.main({words[1:]!r}, None) == 0")
    return "\n".join(program)


@pytest.mark.parametrize("page", [page for page in PAGES if examples_of(page)], ids=lambda page: page.name)
@pytest.mark.slow
def test_the_examples_run(page, tmp_path):
    environment = {**os.environ, "PYTHONPATH": str(ROOT), "XDG_CONFIG_HOME": str(tmp_path)}
    done = subprocess.run([sys.executable, "-c", examples_of(page)], cwd=tmp_path, env=environment, capture_output=True)
    assert done.returncode == 0 and b"Traceback" not in done.stderr, done.stderr.decode()


@every_page
def test_the_links_lead_somewhere(page):
    for target in re.findall(r"(?:\]\(|src=\")(?!https?:)([^)\"]+)", text_of(page)):
        file, _, anchor = target.partition("#")
        linked = page.parent / file if file else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", text_of(linked), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings], target


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in text_of(PAGES[0])] == []


def test_every_key_is_named():
    leaves = [key for key in FIELDS if not any(other.startswith(f"{key}.") for other in FIELDS)]
    page = text_of(ROOT / "docs" / "files.md")
    # Keys that several tables share are named once.
    shared = r"^(motorcycle|car)[.]|^\w+[.](?=(name|direction|from_time|until_time|every)$)"
    names = {re.sub(shared, "", re.sub(r"^(opposite|side_road[.]joining)", "inflow", key)) for key in leaves}
    assert [name for name in names if f"`{name}`" not in page] == []


@pytest.mark.slow
def test_the_extensions_work_with_one_file_and_one_entry_each(tmp_path):
    for folder in ("solver", "hetaro_gui", "resources"):
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("__pycache__"))
    page = text_of(ROOT / "docs" / "extending.md")
    for name, code in re.findall(r"^```py\n# (\S+)\n(.*?)^```", page, re.DOTALL | re.MULTILINE):
        (tmp_path / name).write_text(code, encoding="utf-8")
    for name, lines in re.findall(r"^```diff\n# (\S+)\n(.*?)^```", page, re.DOTALL | re.MULTILINE):
        text = text_of(tmp_path / name)
        for old, new in re.findall(r"^ (.*\n)\+(.*\n)", lines, re.MULTILINE):
            assert text.count(old) == 1, old
            text = text.replace(old, old + new)
        (tmp_path / name).write_text(text, encoding="utf-8")
    environment = {
        **os.environ,
        "PYTHONPATH": str(tmp_path),
        "XDG_CONFIG_HOME": str(tmp_path),
        "HETARO_ENGINE": "numpy",
    }
    shutil.copy(Path(__file__).with_name("use_extensions.py"), tmp_path)
    done = subprocess.run([sys.executable, "use_extensions.py"], cwd=tmp_path, env=environment, capture_output=True)
    assert done.returncode == 0 and b"Traceback" not in done.stderr, done.stderr.decode()
