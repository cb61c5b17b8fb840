"""Runs the commands in README.md and docs/, each page in a scratch folder of its own.

`sh` and `python` blocks must succeed. In a `console` block the lines after "$ " are run, and those
below must match their output, where "..." matches anything. A comment above a block changes this:
`<!-- file: NAME -->` saves it as a file, and `<!-- not run: REASON -->` only checks that its
`make` goals and its `qreact` commands and flags exist.
"""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
PAGES = sorted([*ROOT.glob("README.md"), *ROOT.glob("docs/*.md")])
BLOCK = re.compile(r"(?ms)^(?:<!-- ([^\n]*) -->\n+)?```(\w*)\n(.*?)^```$")
PROMPT = re.compile(r"(?m)^\$ ((?:.*[\\|]\n)*.*)\n((?:(?!\$ ).*\n)*)")


def check_names(qreact, script):
    script = re.sub(r"\\\n|(^|\s)#.*", " ", script)
    for command, rest in re.findall(r"(?m)(?:^|[\s/])qreact +([a-z_]+)([^|;&\n]*)", script):
        known = re.findall(r"--\w+", qreact("help", command).stdout.decode())
        assert set(re.findall(r"--\w+", rest)) <= {*known, "--help"}, f"qreact {command}{rest}"
    rules = "".join(path.read_text() for path in [ROOT / "Makefile", *ROOT.glob("mk/*.mk")])
    for words in re.findall(r"(?m)(?:^|\s)make ([^|;&\n]*)", script):
        for goal in re.findall(r"(?:^|\s)([a-z]+)(?=[\s-]|$)", words):
            assert re.search(rf"(?m)^{goal}:", rules), f"make {goal}"


def run(command, folder, environment):
    result = subprocess.run(
        command,
        cwd=folder,
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    assert result.returncode == 0, f"{command[-1]}\n{result.stdout}"
    return result.stdout


def matches(expected, output):
    pattern = r".*".join(re.escape(" ".join(part.split())) for part in expected.split("..."))
    return re.fullmatch(pattern, " ".join(output.split()))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_commands_work(qreact, binary, python_package, tmp_path, page):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    (tmp_path / "build").symlink_to(binary.parent)
    search = [binary.parent, Path(sys.executable).parent, os.environ["PATH"]]
    environment = os.environ | {"PATH": ":".join(map(str, search)), "PYTHONPATH": python_package}
    bash = ["bash", "-euo", "pipefail", "-c"]
    for note, language, body in BLOCK.findall(page.read_text()):
        if note.startswith("file: "):
            (tmp_path / note.removeprefix("file: ")).write_text(body)
        elif note.startswith("not run: "):
            check_names(qreact, "\n".join(c for c, _ in PROMPT.findall(body)) or body)
        elif language in ("sh", "bash"):
            run([*bash, body], tmp_path, environment)
        elif language == "python":
            run([sys.executable, "-c", body], tmp_path, environment)
        elif language == "console":
            for command, expected in PROMPT.findall(body):
                output = run([*bash, command], tmp_path, environment)
                assert not expected.strip() or matches(expected, output), f"{command}\n{output}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"`[^`]*`", "code", BLOCK.sub("", page.read_text()))
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text().lower())
            assert anchor in [re.sub(r"[^\w -]", "", text).replace(" ", "-") for text in headings]


def test_the_examples_in_the_help_use_real_flags(qreact):
    commands = re.findall(r"(?m)^  (\w+) ", qreact("help").stdout.decode())
    assert "predict" in commands
    for command in commands:
        check_names(qreact, qreact("help", command).stdout.decode().split("Examples:")[1])
