"""The public functions take every kind of model, and load only the code of that kind."""

import subprocess
import sys

import pytest

import dfmlp
from dfmlp import bdmp, static

EQUATIONS = '[events]\na = 0.1\nb = 0.2\n[equations]\nboth = "a & b"\n'


@pytest.fixture
def equations(tmp_path):
    (tmp_path / "both.toml").write_text(EQUATIONS)
    return tmp_path / "both.toml"


def test_a_static_model_by_path_or_loaded(equations):
    for model in (equations, str(equations), [equations], static.load(equations)):
        assert dfmlp.analyse(model, cut_sets=True).probability == pytest.approx(0.02)
        assert dfmlp.importance(model).value("birnbaum", "a") == pytest.approx(0.2)
        assert dfmlp.uncertainty(model, samples=2).mean == pytest.approx(0.02)
        assert dfmlp.check(model) == static.check(equations)


def test_a_fault_tree(tmp_path):
    (tmp_path / "pump.xml").write_text(static.export("pump"))
    assert dfmlp.analyse(tmp_path / "pump.xml").probability == pytest.approx(0.005)


def test_each_top_event_of_a_static_model():
    model = static.build(events={"a": 0.1, "b": 0.2}, equations={"x": "a & b", "y": "a | b"})
    for found in (dfmlp.analyse(model), dfmlp.analyse(model, top=["x", "y"], each_top=True)):
        assert [each.probability for each in found.results] == pytest.approx([0.02, 0.28])


def test_an_option_of_another_kind_is_refused(equations):
    with pytest.raises(dfmlp.InputError, match="--start is for DFM"):
        dfmlp.analyse(equations, start=-2)
    with pytest.raises(dfmlp.InputError, match="--mission-time is for fault trees"):
        dfmlp.importance("pump", mission_time=0)
    with pytest.raises(dfmlp.InputError, match="is loaded"):
        dfmlp.analyse(static.load(equations), ccf=False)
    with pytest.raises(dfmlp.InputError, match="dfmlp bdmp"):
        dfmlp.analyse("hospital")
    assert dfmlp.check("hospital") == bdmp.load("hospital").notes


@pytest.mark.parametrize("package", [dfmlp, static, bdmp])
def test_every_public_name_is_there(package):
    assert all(getattr(package, name).__name__ == name for name in package.__all__)
    assert set(package.__all__) <= set(dir(package))
    assert not hasattr(package, "absent")


def loaded_by(code):
    program = f"import sys\n{code}\nprint(*sys.modules, file=sys.stderr)"
    return subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stderr


@pytest.mark.parametrize(
    ("code", "needed", "unneeded"),
    [
        ("import dfmlp", "dfmlp", "dfmlp.dfm dfmlp.core click"),
        (
            "from dfmlp.cli.main import run; run(['analyse', 'pump'])",
            "dfmlp.dfm.analyses.analyse",
            "dfmlp.teaching dfmlp.reporting dfmlp.static dfmlp.bdmp.analyses numpy oxidd "
            "dfmlp.dfm.prolog.clause_files",
        ),
    ],
)
def test_only_what_a_job_needs_is_loaded(code, needed, unneeded):
    modules = set(loaded_by(code).split())
    assert needed in modules
    assert not modules & set(unneeded.split())
