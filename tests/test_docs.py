"""The examples in the README, the manual and the course give the output that they show."""

import doctest
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from dfmlp.cli.main import run

ROOT = Path(__file__).parent.parent
PAGES = [
    ROOT / "README.md",
    *sorted(ROOT.glob("docs/**/*.md")),
    *sorted(ROOT.glob("course/**/*.md")),
]


def assert_shows(shown, printed):
    if "..." not in shown:
        assert printed == shown
    assert doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS), printed


def examples(prompt, block):
    return re.findall(rf"^{prompt} (.*)\n((?:(?!{prompt} ).*\n)*)", block, re.MULTILINE)


def at_the_prompt(text, queries):
    """The answers, at the prompt that the page opened last."""
    program, file = re.findall(r"`(swipl|dfmlp repl) (\S+)`", text)[-1]
    command = [sys.executable, "-m", "dfmlp", "repl"] if "repl" in program else ["swipl", "-q"]
    typed = "".join(f"write(@@).\n{query}\n" for query in queries)
    done = subprocess.run([*command, file], input=typed, capture_output=True, text=True)
    return done.stdout.split("@@\ntrue.\n")[1:]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_a_page(page, tmp_path, monkeypatch, capsys, embedded):
    monkeypatch.chdir(tmp_path)
    if page.name == "handout.md":
        assert run(["lab", "copy", page.parent.name, "."]) == 0
        capsys.readouterr()
    text = page.read_text(encoding="utf-8").replace("back end pyswip", f"back end {embedded}")
    for target in re.findall(r"\]\(([^)#]+)", re.sub("(?s)```.*?```|`[^`]+`", "", text)):
        assert (page.parent / target).exists()
    for block in re.findall(r"^```\w*\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
        if named := re.match(
            r"(?:[#%]|//|<!--) (\S+\.(?:toml|pl|csv|xml|bdmp|dft))( -->)?\n", block
        ):
            Path(named[1]).write_text(block, encoding="utf-8")
        for command, shown in examples(r"\$ dfmlp", block):
            run(shlex.split(command))
            assert_shows(shown, "".join(capsys.readouterr()))
        if queries := examples(r"\?-", block):
            answers = at_the_prompt(text[: text.index(block)], [query for query, _ in queries])
            for (_, shown), printed in zip(queries, answers, strict=True):
                assert_shows(shown.strip(), printed.strip())
    test = doctest.DocTestParser().get_doctest(text, {}, page.name, str(page), 0)
    assert doctest.DocTestRunner().run(test).failed == 0


PUBLISHED = re.findall(
    r"`dfmlp (.*)` \| `(.*)` \|", (ROOT / "docs/reference/published.md").read_text("utf-8")
)


@pytest.mark.parametrize(("words", "shown"), PUBLISHED)
def test_a_published_figure(command, words, shown):
    assert f" {shown} " in " ".join([*command(*words.split()).out.split(), ""])


def test_the_files_that_the_architecture_names_exist():
    named = re.findall(r"`(\w+/[\w/]+\.py)`", (ROOT / "docs/architecture.md").read_text("utf-8"))
    real = [name for name in named if "NAME" not in name and not name.startswith("formats/")]
    assert len(real) > 20
    assert [n for n in real if not ((ROOT / "dfmlp" / n).exists() or (ROOT / n).exists())] == []
