"""The diagram solver against every run of small random models, by each of its ways in turn."""

from contextlib import ExitStack
from itertools import islice
from unittest import mock

import pytest
from hypothesis import given

from dfmlp.dfm.prolog.one_step import direct_step
from dfmlp.dfm.solvers.diagram.compiled import Compiled
from dfmlp.dfm.solvers.diagram.solver import DiagramSolver
from dfmlp.support.watch import Watch
from tests.helpers.runs import assert_answers, build, mixed_specs


def skipping(layouts):
    usual = Compiled._layouts

    def later(self, cone, style):
        found = list(islice(usual(self, cone, style), layouts + 1))
        yield found[-1]

    return later


PACKAGE = "dfmlp.dfm.solvers.diagram."
WAYS = {
    "usual": {},
    "stepwise": {PACKAGE + "encoding.MAX_STATES": 0, PACKAGE + "suppositions.MAX_STATES": 0},
    "tied": {PACKAGE + "encoding._REPEATED": 1, PACKAGE + "walks._DENSE_STATES": 0},
    "no masks": {PACKAGE + "masks._MAX_GATES": 0, PACKAGE + "moving._SEPARATE": 0},
    "earliest first": {
        PACKAGE + "compiled.Compiled._layouts": skipping(1),
        PACKAGE + "encoding._TIMES_BY_TIME": 1,
    },
    "other orders": {PACKAGE + "compiled.Compiled._layouts": skipping(3)},
    "columns and decimals": {
        "dfmlp.core.probability.flat_diagram._PLAIN_CELLS": 0,
        PACKAGE + "histories._TINY": 2.0,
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
