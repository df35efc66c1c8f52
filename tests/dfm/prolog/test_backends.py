"""One suite for every way to reach SWI-Prolog."""

import json
import subprocess
import sys
from unittest import mock

import pytest
from hypothesis import given
from hypothesis import strategies as st

import dfmlp
from dfmlp.dfm.options import DfmOptions
from dfmlp.dfm.prolog.backends import open_backend
from dfmlp.dfm.prolog.one_step import direct_step
from dfmlp.dfm.prolog.prover import Prover
from dfmlp.support.watch import Watch
from tests.helpers.random_models import build, specs

NAMES = [
    "Pumpe Süd, it's",
    "水位 🙂",
    "a\\b",
    '"q"',
    "X",
    "_",
    "[]",
    "null",
    "true",
    "007",
    "-0",
    "1.0",
]
NAMES += ["9" * 30, "-3", "a)=b", "%p ~w {0}", "'), halt, x('", "end_of_file", "is", "/* x"]


@pytest.mark.parametrize("strategy", ["stepwise", "findall"])
def test_names_stay_text(prolog_backend, strategy):
    builder = dfmlp.ModelBuilder()
    for name in NAMES:
        builder.random_node(name, [name, "other"])
    top = [dfmlp.Literal(name, 0, name) for name in NAMES]
    model = builder.build(start=-1, top=top)
    (only,) = dfmlp.analyse(model, backend=prolog_backend, strategy=strategy).implicants()
    assert set(only.literals) == set(top)


def test_every_back_end_lists_in_the_same_order(backend):
    expected = list(dfmlp.analyse("tank", strategy="findall").implicants())
    assert list(dfmlp.analyse("tank", backend=backend).implicants()) == expected


def test_a_hopeless_search_stops_and_names_the_way_out(prolog_backend):
    with pytest.raises(dfmlp.LimitError, match=r"time limit.*--strategy stepwise"):
        dfmlp.analyse("eccs1", strategy="findall", backend=prolog_backend, time_limit=0.3)
    assert dfmlp.analyse("pump", backend=prolog_backend).count == 2


def test_too_many_proofs_stop_the_search(prolog_backend, monkeypatch):
    monkeypatch.setattr("dfmlp.dfm.prolog.proofs.MAX_PROOFS", 5)
    with pytest.raises(dfmlp.LimitError, match=r"over 5 proofs.*stepwise"):
        dfmlp.analyse("feedwater", strategy="findall", backend=prolog_backend)


def test_an_error_in_prolog_comes_back_as_text(prolog_backend):
    _, serve = open_backend(prolog_backend)
    assert "syntax_error" in json.loads(serve("step('a :- .')", Watch()))["error"]


@given(specs("markov", "group"), st.booleans())
def test_prolog_proves_the_step_that_the_tables_state(prolog_backend, spec, row_helpers):
    model = build(spec)
    with mock.patch("dfmlp.dfm.prolog.row_rules.MAX_OTHERWISE_ROWS", 0 if row_helpers else 256):
        proved = Prover(model, DfmOptions(backend=prolog_backend), None).step
        assert proved.products == direct_step(model).products


def test_a_search_does_not_outlive_its_caller():
    from dfmlp.support.installation import SERVER

    request = b"whole('top_event(_, _) :- repeat, fail.', -1, [], 1)\n"
    command = ["swipl", "-q", "-g", "serve_stdio", "-t", "halt", "server.pl"]
    done = subprocess.run(
        command,
        input=request,
        cwd=SERVER,
        capture_output=True,
        timeout=30,
    )
    assert done.returncode == 0


def test_the_default_is_the_first_that_is_installed(embedded):
    assert dfmlp.analyse("pump").backend == embedded


def test_findall_without_prolog_says_what_was_done():
    result = dfmlp.analyse("pump", strategy="findall", backend="none")
    assert (result.strategy, result.count) == ("stepwise", 2)
    assert "needs SWI-Prolog" in result.notes[0]


def test_the_other_embedding_is_refused(embedded):
    dfmlp.analyse("pump", backend=embedded)
    with pytest.raises(dfmlp.InputError, match=f"already runs SWI-Prolog through {embedded}"):
        dfmlp.analyse("pump", backend="pyswip" if embedded == "janus" else "janus")


def test_pyswip_works_in_a_process_of_its_own():
    code = "import dfmlp; r = dfmlp.analyse('tank', backend='pyswip'); print(r.count, r.backend)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "13 pyswip\n"
