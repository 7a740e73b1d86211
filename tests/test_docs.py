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


def each(pages):
    return pytest.mark.parametrize("page", list(pages), ids=lambda page: page.name)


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
            if command.startswith(("certify ", "echo ")) and "--scheduler" not in command:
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


@each(filter(python_of, PAGES))
def test_python_blocks(page, run, tmp_path):
    (tmp_path / page.name).write_text(python_of(page), encoding="utf-8")
    done = run([sys.executable, page.name])
    assert done.returncode == 0, done.stderr


@each(page for page in PAGES if any(commands_of(page)))
def test_commands(page, run):
    for command, shown in commands_of(page):
        done = run(command)
        assert done.returncode in ((0, 1, 2, 3) if shown.strip() else (0,)), command + done.stderr
        assert "Traceback" not in done.stderr
        if shown.strip():
            # The search may find another proof. The verdict comes first, and may not differ.
            assert verdict(done.stdout or done.stderr) == verdict(shown), command


def verdict(output):
    return re.sub(r"[0-9.]+ s\b", "some s", output.strip().partition("\n")[0])


def links_of(page):
    """The path and the heading of each link within the repository."""
    prose = re.sub("`[^`]*`", "", FENCE.sub("", text_of(page)))
    links = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose)
    return [((page.parent / path).resolve() if path else page, anchor) for path, anchor in links]


def anchors_of(page):
    headings = re.findall(r"(?m)^#+ (.*)", FENCE.sub("", text_of(page)))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each(PAGES)
def test_links_lead_somewhere(page):
    for path, anchor in links_of(page):
        assert path.exists() and (not anchor or anchor in anchors_of(path)), (path, anchor)


@each(PAGES)
def test_the_files_that_are_named_exist(page):
    named = re.findall(r"\b(?:benchmarks|certify|examples|fuzz|tests)/[a-z][\w./-]*", text_of(page))
    paths = [path.rstrip(".") for path in named if "NAME" not in path]
    assert [path for path in paths if not (ROOT / path).exists()] == []


def test_the_readme_leads_to_every_page():
    assert {path for path, _ in links_of(README)} >= {page.resolve() for page in PAGES[1:]}


def test_the_example_of_the_certificate_format_is_valid(tmp_path):
    blocks = FENCE.findall(text_of(ROOT / "docs/certificate-format.md"))
    (example,) = [body for language, body in blocks if language == "json"]
    (tmp_path / "example.json").write_text(example, encoding="utf-8")
    assert certify.check(tmp_path / "example.json").statement.prove == "x*y + 1 > 0"
