import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import certify
from certify.cli import main

HERE = Path(__file__).parent
sys.path.append(str(HERE.parent / "render"))  # for the handmade certificates

LAKEFILE = """name = "user"
defaultTargets = ["Mathlib"]

[[require]]
name = "certify"
path = "certify-lean"

[[lean_lib]]
name = "Mathlib"
"""


class Project:
    """A Lake project as docs/lean.md sets one up, with the stand-in for Mathlib."""

    def __init__(self, folder):
        self.folder, self.lake = folder, shutil.which("lake")
        assert main(["lean", str(folder / "certify-lean")]) == 0
        (folder / "lakefile.toml").write_text(LAKEFILE)
        shutil.copy(HERE / "Mathlib.lean", folder)
        self.script("certify", f'exec "{sys.executable}" -m certify "$@"')
        subprocess.run([self.lake, "build", "Certify", "Mathlib"], cwd=folder, check=True)

    def script(self, name, line):
        path = self.folder / "bin" / name
        path.parent.mkdir(exist_ok=True)
        path.write_text(f"#!/bin/sh\n{line}\n")
        path.chmod(0o755)

    def run(self, text, command=True):
        """What Lean prints for this file. The PATH has Lean, and the command if it is wanted."""
        (self.folder / "Main.lean").write_text(text, encoding="utf-8")
        folders = [self.folder / "bin"] * command + [Path(self.lake).parent]
        paths = {
            "PATH": os.pathsep.join(map(str, folders)),
            "PYTHONPATH": str(Path(certify.__file__).parents[1]),
        }
        run = subprocess.run(
            [self.lake, "env", "lean", "Main.lean"],
            cwd=self.folder,
            env=os.environ | paths,
            capture_output=True,
            encoding="utf-8",
        )
        assert not run.stderr and bool(run.returncode) == (": error" in run.stdout)
        return run.stdout

    def errors(self, head, parts):
        """Compile the named parts in one file, and give the errors of each."""
        lines, owners = head.splitlines(), {}
        for number, (name, text) in enumerate(parts.items()):
            own = [f"namespace Part{number}", *text.splitlines(), f"end Part{number}"]
            owners |= dict.fromkeys(range(len(lines) + 1, len(lines) + len(own) + 1), name)
            lines += own
        found = dict.fromkeys(parts, "")
        for message in re.split(r"(?m)^Main\.lean:", self.run("\n".join(lines)))[1:]:
            line, _, kind, text = message.split(":", 3)
            if "error" in kind:
                found[owners[int(line)]] += text.strip()
        return found


@pytest.fixture(scope="session")
def project(tmp_path_factory):
    if not shutil.which("lake"):
        pytest.skip("lean is not installed")
    return Project(tmp_path_factory.mktemp("lean"))
