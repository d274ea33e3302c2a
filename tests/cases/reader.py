"""Follows the README and the tutorials as their reader would, in one folder.

On those pages an indented line is a command, a fenced block after "as `NAME`:" is a file to save,
and a fenced block of `text` is what the command before it prints.
"""
import os
import re
import shlex
import sys
from typing import NamedTuple

from harness import BUILD, ENVIRONMENT, PROGRAM, ROOT, launch

PAGES = "README.md", "docs/tutorial.md", "docs/tutorial-drops.md"
BUILDING = "make packages && make", "make test"  # whoever runs these tests has done both
PARTS = re.compile(r"(?:as `(?P<name>[\w.-]+)`:\n\n)?^```(?P<kind>\w*)\n(?P<block>(?s:.*?))^```$"
                   r"|^    (?P<command>\S.*)"
                   r"|^\| [^|]+ \| `(?P<change>-[^`]+ -output \S+)` \| (?P<claim>[^|]+) \|$", re.M)


class Step(NamedTuple):
    command: str
    files: dict  # to save first
    shown: str = ""  # what the page says that it prints
    claim: str = ""  # what a row of "Make it your own" says of it


def steps(page):
    found, files = [], {}
    for part in PARTS.finditer((ROOT / page).read_text()):
        if part["name"]:
            files[part["name"]] = part["block"]
        elif part["kind"] == "text":
            found[-1] = found[-1]._replace(shown=part["block"])
        elif part["command"] or part["change"]:
            command = part["command"] or f"meniscus bubble.opts {part['change']}"
            found.append(Step(command.partition(" # ")[0].strip(), files, "", part["claim"] or ""))
            files = {}
    return found


def write_script(path, *words, last=""):
    path.write_text(f'#!/bin/sh\nexec {shlex.join(map(str, words))} "$@" {last}\n')
    path.chmod(0o755)


class Reader:
    """`folder` is made to look like a checkout that has been built. Its programs get `cap` and
    `plot_cap` as their last options."""

    def __init__(self, folder, cap="", plot_cap=""):
        self.folder, self.exports = folder, []
        build, system = folder / "build", folder / "system"
        build.mkdir(parents=True)
        system.mkdir()
        for name in "makefile", "include", "options", "docs":
            (folder / name).symlink_to(ROOT / name)
        (build / "python").symlink_to(BUILD / "python")
        write_script(build / "meniscus", PROGRAM, last=cap)
        write_script(build / "meniscus-plot", BUILD / "meniscus-plot", last=plot_cap)
        write_script(build / "meniscus-study", BUILD / "meniscus-study", "--program",
                     build / "meniscus")
        write_script(system / "python3", sys.executable)
        path = [part for part in ENVIRONMENT["PATH"].split(":")
                if os.path.realpath(part) != os.path.realpath(BUILD)]
        self.environment = {**ENVIRONMENT, "PATH": ":".join([str(system), *path]), "PYTHONPATH": "",
                            "BUILD": "build", "MAKEFLAGS": "prepare=true"}  # nothing to install

    def follow(self, page):
        """Yields each step with its process, once that has succeeded. Each page has a new shell."""
        self.exports = []
        for step in steps(page):
            for name, text in step.files.items():
                (self.folder / name).write_text(text)
            if step.command.startswith("export "):
                self.exports.append(step.command)
            elif step.command not in BUILDING:
                yield step, self.type(step.command)

    def type(self, command):
        process = launch(["bash", "-ec", "\n".join([*self.exports, command])],
                         timeout=1200, cwd=self.folder, env=self.environment)
        assert process.returncode == 0, (f"{command}\nexited with {process.returncode}\n"
                                         f"{process.stdout[-2000:]}{process.stderr[-2000:]}")
        return process
