"""Questions whose answer the teacher wrote into lab.toml."""

import pytest

import dfmlp


@pytest.mark.parametrize(
    ("keys", "answer", "is_right"),
    [
        ("answer = 100\ntolerance = 0.05", "98", True),
        ("answer = 100\ntolerance = 0.05", "90", False),
        ("answer = 100", "100", True),
        ("answer = 10000", "10001", False),
        ("answer = true", "true", True),
        ("answer = true", "false", False),
    ],
)
def test_a_fixed_answer(command, tmp_path, keys, answer, is_right):
    command("lab", "new", "pump", tmp_path / "lab")
    settings = tmp_path / "lab" / "lab.toml"
    settings.write_text(f'{settings.read_text()}\n[questions.own]\ntext = "Well?"\n{keys}\n')
    solution = (tmp_path / "lab" / "solution.pl").read_text()
    (tmp_path / "ann.pl").write_text(f"{solution}\nanswer(own, {answer}).\n")
    (ann,) = dfmlp.grade(tmp_path / "lab", tmp_path / "ann.pl").submissions
    assert (ann.score == ann.max_score) == is_right
