"""What other platforms need, tried here by standing in for them."""

import sys

import pytest

from dfmlp.cli.main import expanded
from dfmlp.cli.output import json_text
from dfmlp.dfm.prolog.installed import find_swipl


def test_patterns_are_expanded_as_no_windows_shell_does(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("b.pl", "a.pl", "a[1].pl"):
        (tmp_path / name).touch()
    assert expanded(["grade", "lab2", "*.pl"]) == ["grade", "lab2", "a.pl", "a[1].pl", "b.pl"]
    for kept in (["--top", "a*"], ["a[1].pl"], ["*.zip"], ["--top=*"]):
        assert expanded(kept) == kept


@pytest.mark.parametrize(("platform", "name"), [("win32", "swipl.bat"), ("linux", "swipl")])
def test_swipl_is_never_taken_from_the_current_folder(tmp_path, monkeypatch, platform, name):
    (tmp_path / name).touch(0o755)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "platform", platform)
    monkeypatch.setenv("PATH", ".")
    assert not (find_swipl() or "").endswith(str(tmp_path / name))
    monkeypatch.setenv("PATH", str(tmp_path))
    assert find_swipl() == str(tmp_path / name)


def test_json_needs_no_limit_on_digits(monkeypatch):
    assert len(json_text({"count": 10**5000})) > 5000
    monkeypatch.delattr(sys, "get_int_max_str_digits")
    assert json_text({"count": 2}) == '{"count": 2}'
