"""The examples in the README, the manual and the course give the output that they show."""

import doctest
import re
import shlex
import subprocess
from pathlib import Path

import pytest

from dfmlp.cli.main import run

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *sorted(ROOT.glob("course/**/*.md"))]


def assert_shows(shown, printed):
    if "..." not in shown:
        assert printed == shown
    assert doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS), printed


def examples(prompt, block):
    return re.findall(rf"^{prompt} (.*)\n((?:(?!{prompt} ).*\n)*)", block, re.MULTILINE)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_a_page(page, tmp_path, monkeypatch, capsys, embedded):
    monkeypatch.chdir(tmp_path)
    text = page.read_text(encoding="utf-8").replace("back end pyswip", f"back end {embedded}")
    for target in re.findall(r"\]\(([^)#]+)", text):
        assert (page.parent / target).exists()
    for block in re.findall(r"^```\w*\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
        if named := re.match(r"(?:[#%]|//) (\S+\.(?:toml|pl|bdmp))\n", block):
            Path(named[1]).write_text(block, encoding="utf-8")
        for command, shown in examples(r"\$ dfmlp", block):
            run(shlex.split(command))
            assert_shows(shown, "".join(capsys.readouterr()))
        for query, shown in examples(r"\?-", block):
            (file,) = re.findall(r"`swipl (\S+\.pl)`", text)
            command = ["swipl", "-q", "-f", "none", file]
            done = subprocess.run(command, input=query + "\n", capture_output=True, text=True)
            assert_shows(shown.strip(), done.stdout.strip())
    test = doctest.DocTestParser().get_doctest(text, {}, page.name, str(page), 0)
    assert doctest.DocTestRunner().run(test).failed == 0
