"""Karanta's pump model, to edit and read back."""

import pytest

import dfmlp
from dfmlp.dfm.examples import example_paths

PUMP = example_paths()["pump"].read_text(encoding="utf-8")
LEVEL_TABLE = PUMP.split('"""')[3].strip()


def edited(*changes, text=PUMP):
    for old, new in changes:
        assert old in text
        text = text.replace(old, new, 1)
    return text


def saved(folder, content, name="model.toml"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def problems_of(path):
    with pytest.raises(dfmlp.InputError) as raised:
        dfmlp.load(path)
    return raised.value.problems


def assert_is_pump(path):
    model, pump = dfmlp.load(path), dfmlp.load("pump")
    assert (model.nodes, model.start, model.top) == (pump.nodes, pump.start, pump.top)
