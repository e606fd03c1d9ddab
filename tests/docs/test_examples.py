"""Every python and sh block of the README and the manual runs, page by page, in an empty folder.

The blocks of a page share that folder and their Python names. A page steers this as follows:

    ```python title="mine.py"     the block, in any language, is also saved as that file
    lrpmodels ...  # exit status 1    any other command must end with status 0
    <!-- output -->               above a block: the block before it printed each of these lines
    <!-- not run: REASON -->      above a block: it is only parsed, its lrpmodels commands by the real CLI
"""

import importlib
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest
import typer

import lrpmodels.heuristics
from lrpmodels.cli.app import app, run
from lrpmodels.solver import methods

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
CLI = typer.main.get_command(app)
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())

_FENCE = re.compile(
    r"^(?: *<!-- (?P<marker>[^\n]*) -->\n+)?"
    r"(?P<indent> *)```(?P<language>\w*)(?P<rest>[^\n]*)\n(?P<code>.*?)^ *```$",
    re.MULTILINE | re.DOTALL,
)
_COMMAND = re.compile(r"(?:^|&&|;)\s*(?:\S*bin/|python3? -m )?lrpmodels ([^&;|>\n]*)", re.MULTILINE)


class Block(NamedTuple):
    language: str
    code: str
    file: str | None
    marker: str
    line: int

    @property
    def is_skipped(self):
        return bool(re.fullmatch(r"not run: \S.*", self.marker))


def blocks_of(text):
    for fence in _FENCE.finditer(text):
        code = re.sub(f"^{fence['indent']}", "", fence["code"], flags=re.MULTILINE)
        title = re.search(r'title="(.+)"', fence["rest"])
        line = text.count("\n", 0, fence.start("code"))
        yield Block(fence["language"], code, title and title[1], fence["marker"] or "", line)


def parse(arguments):
    """Raises if the command line has a verb, flag or kind of value that the program does not know."""
    command, arguments = CLI, list(arguments)
    while arguments and arguments[0] in getattr(command, "commands", ()):
        command = command.commands[arguments.pop(0)]
    assert command is not CLI, f"there is no verb {arguments[:1]}"
    command.make_context("lrpmodels", arguments)


def flags_of(command):
    own = {flag for parameter in command.params for flag in (*parameter.opts, *parameter.secondary_opts)}
    return own.union(*map(flags_of, getattr(command, "commands", {}).values()))


class Reader:
    """Someone who follows a page from top to bottom."""

    def __init__(self, monkeypatch, capfd):
        self.monkeypatch, self.capfd = monkeypatch, capfd
        self.names, self.printed = {"__name__": "example"}, ""

    def follow(self, text, page="a page"):
        for block in blocks_of(text):
            try:
                self.take(block)
            except Exception as error:
                error.add_note(f"in the block at {page}:{block.line}")
                raise

    def take(self, block):
        if block.language == "diff":  # a change to the package, which test_adding_a_field.py tries
            return
        assert block.language in ("python", "sh", "text", "json", "csv"), "is this block an example to run?"
        if block.marker == "output":
            lines = [line.rstrip() for line in self.printed.splitlines()]
            assert [line for line in block.code.splitlines() if line not in ("", *lines)] == [], self.printed
        elif block.is_skipped or (block.language == "text" and not block.file):
            self.only_parse(block)
        else:
            self.capfd.readouterr()
            self.carry_out(block)
            self.printed = "\n".join(self.capfd.readouterr())

    def only_parse(self, block):
        if block.language == "python":
            compile(block.code, "<example>", "exec")
            exec("\n".join(re.findall(r"^from lrpmodels\S* import [\w, ]+$", block.code, re.MULTILINE)), {})
            return
        for command in _COMMAND.findall(block.code.replace("\\\n", " ")):
            parse(shlex.split(re.sub(r"\$\w+", "1", command), comments=True))

    def carry_out(self, block):
        if block.file == "lrpmodels/solver/methods.py":
            return self.add_method(block.code)
        if block.file:
            Path(block.file).parent.mkdir(parents=True, exist_ok=True)
            Path(block.file).write_text(block.code, encoding="utf-8")
        if block.language == "python":
            self.python(block)
        elif block.language == "sh":
            self.shell(block.code.replace("\\\n", " "))

    def python(self, block):
        before = set(self.names)
        exec(compile(block.code, f"<block at line {block.line}>", "exec"), self.names)
        for name in set(self.names) - before:
            if name.startswith("test_"):
                self.names[name]()

    def shell(self, script):
        """Plain lrpmodels commands run in this process, which spares each the loading of numba and Pyomo."""
        lines = [line for line in script.splitlines() if line.strip() and not line.startswith("#")]
        if not all(re.fullmatch(r"lrpmodels [^$&;|<>*]*", line) for line in lines):
            subprocess.run(["bash", "-e", "-o", "pipefail", "-c", script], check=True)
            return
        for line in lines:
            expected = re.search(r"# exit status (\d+)", line)
            status = run(shlex.split(line, comments=True)[1:])
            assert status == (int(expected[1]) if expected else 0), line

    def add_method(self, row):
        """As if the page's folder heuristics/ and this row were the package's own."""
        method = eval(row, vars(methods))
        self.monkeypatch.setitem(methods.METHODS, method.name, method)
        folders = [*lrpmodels.heuristics.__path__, str(Path("heuristics").resolve())]
        self.monkeypatch.setattr(lrpmodels.heuristics, "__path__", folders)
        importlib.invalidate_caches()


@pytest.fixture
def reader(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)  # as for a script in that folder
    monkeypatch.delenv("LRP_BENCHMARKS", raising=False)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    return Reader(monkeypatch, capfd)


@each_page
def test_the_examples_run(page, reader):
    text = page.read_text(encoding="utf-8")
    assert 2 * len(list(blocks_of(text))) == len(re.findall(r"^ *```", text, re.MULTILINE))
    reader.follow(text, page.relative_to(ROOT))


@each_page
def test_the_flags_in_the_prose_exist(page):
    prose = _FENCE.sub("", page.read_text(encoding="utf-8"))
    ours = [
        span
        for span in re.findall(r"`([^`]+)`", prose)
        if span.split()[0] in ("lrpmodels", *CLI.commands) or span.startswith("--")
    ]
    named = {flag for span in ours for flag in re.findall(r"(?<![\w-])--[a-z][a-z-]*", span)}
    assert named - flags_of(CLI) - {"--help"} == set()


def test_every_verb_is_in_the_table_of_verbs():
    page = (ROOT / "docs" / "command-line.md").read_text(encoding="utf-8")
    assert set(CLI.commands) <= set(re.findall(r"^\| `([a-z-]+)", page, re.MULTILINE))


@pytest.mark.parametrize(
    "text",
    [
        "```python\nimport lrpmodels\nlrpmodels.no_such_function\n```",
        "```python\ndef test_it():\n    assert False\n```",
        "```sh\nlrpmodels solve no-such-file\n```",
        "```sh\nlrpmodels methods  # exit status 1\n```",
        "```sh\nfalse\ntrue\n```",
        "```bash\ntrue\n```",
        "```python\nprint(1)\n```\n\n<!-- output -->\n```text\n2\n```",
        "<!-- not run: slow -->\n```sh\ncd x && .venv/bin/lrpmodels solve tiny --no-such-flag\n```",
        "<!-- not run: slow -->\n```sh\nlrpmodels no-such-verb\n```",
        "<!-- not run: slow -->\n```python\nfrom lrpmodels import no_such_function\n```",
        "<!-- not run: -->\n```sh\nfalse\n```",
    ],
)
def test_a_wrong_example_is_caught(text, reader):
    with pytest.raises(Exception, match="in the block at a page"):
        reader.follow(text)
