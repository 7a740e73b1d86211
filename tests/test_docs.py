"""The code in the manual runs, each page in an empty folder that holds a copy of examples/."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

import certify

ROOT = Path(__file__).parents[1]
README = ROOT / "README.md"
PAGES = [README, *sorted((ROOT / "docs").glob("*.md"))]
FENCE = re.compile(r"(?ms)^```(\w*)\n(.*?)^```$")


def text_of(page):
    return page.read_text(encoding="utf-8")


def python_of(page):
    """The page's Python blocks as one script, whose line numbers are the page's."""
    text, script = text_of(page), ""
    for block in FENCE.finditer(text):
        if block[1] == "python":
            script += "\n" * (text.count("\n", 0, block.start(2)) - script.count("\n")) + block[2]
    return script


def commands_of(page):
    """Each shell command that runs certify, with the output that the page shows for it."""
    for language, body in FENCE.findall(text_of(page).replace("\\\n", "")):
        if language == "console":
            entries = [entry.partition("\n")[::2] for entry in re.split(r"(?m)^\$ ", body)[1:]]
        else:
            entries = [(line, "") for line in body.splitlines() if language in ("sh", "bash")]
        for command, output in entries:
            # This environment stands in for the one that the README's commands set up.
            command = re.sub(r"^.*pip install [^&]*(&& |$)", "", command).replace(".venv/bin/", "")
            if command.startswith("certify "):
                yield command, output


@pytest.fixture
def run(tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    path = sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]
    environment = {**os.environ, "PATH": path, "MPLBACKEND": "Agg"}
    options = {"cwd": tmp_path, "env": environment, "text": True, "timeout": 600}
    return lambda command: subprocess.run(
        command, shell=isinstance(command, str), capture_output=True, **options
    )


@pytest.mark.parametrize("page", [*filter(python_of, PAGES)], ids=lambda page: page.name)
def test_python_blocks(page, run, tmp_path):
    (tmp_path / page.name).write_text(python_of(page), encoding="utf-8")
    done = run([sys.executable, page.name])
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("page", [README, ROOT / "docs/tutorial.md"], ids=lambda page: page.name)
def test_commands(page, run):
    commands = list(commands_of(page))
    assert commands
    for command, shown in commands:
        done = run(command)
        assert done.returncode in ((0, 1, 3) if shown.strip() else (0,)), command + done.stderr
        assert "Traceback" not in done.stderr
        if shown.strip():
            # A proof's numbers may differ between machines. The verdict comes first, and may not.
            assert verdict(done.stdout) == verdict(shown), command


def verdict(output):
    return re.sub(r"[0-9.]+ s\b", "some s", output.strip().partition("\n")[0])


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub("`[^`]*`", "", FENCE.sub("", text_of(page)))
    links = re.findall(r"\]\((?!https?:)([^)#]+)[^)]*\)", prose)
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_the_example_of_the_certificate_format_is_valid(tmp_path):
    blocks = FENCE.findall(text_of(ROOT / "docs/certificate-format.md"))
    (example,) = [body for language, body in blocks if language == "json"]
    (tmp_path / "example.json").write_text(example, encoding="utf-8")
    assert certify.check(tmp_path / "example.json").statement.prove == "x*y + 1 > 0"
