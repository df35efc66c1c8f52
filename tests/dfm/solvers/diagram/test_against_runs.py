"""The diagram solver against every run of small random models, by each of its ways in turn."""

import functools
import random
from contextlib import ExitStack, suppress
from itertools import islice
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dfmlp.dfm.options import DfmOptions
from dfmlp.dfm.prolog.one_step import direct_step
from dfmlp.dfm.solvers.diagram.layouts import layouts
from dfmlp.dfm.solvers.diagram.logic import Logic
from dfmlp.dfm.solvers.diagram.modules import ModuleFinder
from dfmlp.dfm.solvers.diagram.solver import DiagramSolver
from dfmlp.dfm.solvers.unrolled_model import unroll
from dfmlp.support.watch import Watch
from tests.helpers.random_models import _table, random_spec
from tests.helpers.runs import (
    MAX_RUNS,
    Runs,
    TooManyRuns,
    _add_failures,
    _rough_count,
    assert_answers,
    build,
    mixed_specs,
)


def layout_number(number):
    def only(*arguments):
        yield list(islice(layouts(*arguments), number + 1))[-1]

    return only


PACKAGE = "dfmlp.dfm.solvers.diagram."
WAYS = {
    "usual": {},
    "stepwise": {PACKAGE + "encoding.MAX_STATES": 0, PACKAGE + "suppositions.MAX_STATES": 0},
    "causes apart": {
        PACKAGE + "causes.MAX_WHOLE_GROUP": 0,
        PACKAGE + "causes.MAX_WHOLE_BETA_GROUP": 0,
        PACKAGE + "walks._SETTLING_STEPS": 1,
    },
    "tied": {PACKAGE + "encoding._REPEATED": 1, PACKAGE + "walks._DENSE_STATES": 0},
    "no masks": {PACKAGE + "masks._MAX_GATES": 0, PACKAGE + "moving._SEPARATE": 0},
    "orders of time": {
        PACKAGE + "compiled.layouts": layout_number(2),
        PACKAGE + "encoding._TIMES_BY_TIME": 1,
    },
    "other orders": {PACKAGE + "compiled.layouts": layout_number(5)},
    "columns and decimals": {
        "dfmlp.core.probability.flat_diagram._PLAIN_CELLS": 0,
        PACKAGE + "histories._TINY": 2.0,
        PACKAGE + "walks._ARRAY_STATES": 0,
        PACKAGE + "walks._ARRAY_STEPS": 0,
        PACKAGE + "cut_sets._FIRST_BATCH": 1,
    },
}


def solver_of(model, **options):
    return DiagramSolver(model, direct_step(model), Watch(), **options)


@pytest.mark.parametrize("way", WAYS)
@given(spec=mixed_specs())
def test_every_answer_is_that_of_the_runs(way, spec):
    with ExitStack() as stack:
        for name, value in WAYS[way].items():
            stack.enter_context(mock.patch(name, value))
        assert_answers(solver_of(build(spec)), spec)


@given(spec=mixed_specs())
def test_proved_equations_give_the_same_answers(spec):
    model = build(spec)
    assert_answers(unroll(model, DfmOptions(backend="none"), None).solver, spec)


def renamed(spec, prefix):
    """The nodes of a spec, with other names."""
    return {
        prefix + name: node | {"inputs": [(prefix + n, lag) for n, lag in node["inputs"]]}
        if "rows" in node
        else node
        for name, node in spec["nodes"].items()
    }


@functools.cache
def modular_spec(seed):
    """Two random models under one table, of which at least one is a module with a memory."""
    rng = random.Random(seed)
    features = [each for each in ("markov", "conditions", "group") if rng.random() < 0.4]
    while True:
        spec, other = random_spec(rng, features), random_spec(rng, [])
        if spec["start"] != other["start"] or spec["start"] < -3:
            continue
        nodes = renamed(other, "o")
        inputs = [(spec["top"][0][0], 0), ("o" + other["top"][0][0], rng.choice([0, 0, 1]))]
        spec["nodes"] |= nodes
        spec["nodes"]["top"] = {"states": ["0", "1"], "initial": "0"}
        spec["nodes"]["top"] |= _table(rng, inputs, spec["nodes"], ["0", "1"])
        spec["top"] = [("top", 0, "1")]
        _add_failures(rng, spec)
        if _rough_count(spec) > MAX_RUNS:
            continue
        model = build(spec)
        if ModuleFinder(Logic(model, direct_step(model), Watch(), None)).modules():
            with suppress(TooManyRuns):
                runs = Runs(spec)
                if 0 < len(runs.hits) < len(runs.runs):
                    return spec


def in_parts(model):
    with mock.patch(PACKAGE + "solver._LONG", 0):
        return solver_of(model, parts=in_parts)


@settings(max_examples=settings.default.max_examples // 2)
@given(spec=st.integers(0, 2 * settings.default.max_examples).map(modular_spec))
def test_modules_that_are_solved_alone_give_the_same_answers(spec):
    solver = in_parts(build(spec))
    assert "solved alone" in solver.name
    assert_answers(solver, spec)
