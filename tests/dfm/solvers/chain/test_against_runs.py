from hypothesis import given

from dfmlp.dfm.prolog.one_step import direct_step
from dfmlp.dfm.solvers.chain.solver import ChainSolver
from dfmlp.support.watch import Watch
from tests.helpers.runs import assert_answers, build, mixed_specs


def solver_of(model, max_states=None):
    return ChainSolver(model, direct_step(model), Watch(), max_states)


@given(mixed_specs())
def test_answers(spec):
    assert_answers(solver_of(build(spec)), spec)
