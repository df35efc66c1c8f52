"""What only a whole process shows."""

import json
import os
import select
import signal
import subprocess
import sys

import pytest

from tests.helpers.pump import PUMP, saved

DFMLP = [sys.executable, "-m", "dfmlp"]


def run(*arguments, **environment):
    command = [*DFMLP, *map(str, arguments)]
    return subprocess.run(command, env=os.environ | environment, capture_output=True, timeout=60)


def test_without_swi_prolog_a_model_still_runs():
    hidden = {"PATH": "", "LIBSWIPL_PATH": "/absent", "SWI_HOME_DIR": "/absent"}
    reply = json.loads(run("analyse", "pump", "--json", **hidden).stdout)
    assert (reply["backend"], reply["count"]) == ("none", 2)
    (notice,) = reply["notes"]
    assert "swi-prolog" in notice.lower()
    refused = run("analyse", "pump", "--backend", "process", **hidden)
    assert (refused.returncode, b"not available" in refused.stderr) == (2, True)


def test_names_survive_a_terminal_that_cannot_show_them(tmp_path, backend):
    path = saved(tmp_path, PUMP.replace("yes", "水").replace("水 =", '"水" ='), "O'Neil ä.toml")
    plain = {"LC_ALL": "C", "PYTHONIOENCODING": "cp1252"}
    done = run("analyse", path, "--backend", backend, **plain)
    assert (done.returncode, done.stderr) == (0, b"")
    assert rb"pumpFailure(0)=\u6c34" in done.stdout
    assert "'水'" in run("clauses", path, **plain).stdout.decode()


def interrupt_at(stage, *arguments):
    """Run on a terminal, wait for progress to name the stage, and press Ctrl-C."""
    ours, theirs = os.openpty()
    child = subprocess.Popen(
        [*DFMLP, "analyse", "eccs1", *arguments],
        stdout=subprocess.PIPE,
        stderr=theirs,
        env=os.environ | {"TERM": "xterm", "COLUMNS": "100"},
        start_new_session=True,
    )
    try:
        shown = b""
        while stage not in shown:
            assert select.select([ours], [], [], 30)[0], shown
            shown += os.read(ours, 4096)
        os.killpg(child.pid, signal.SIGINT)
        assert (child.communicate(timeout=30)[0], child.returncode) == (b"", 130)
        while select.select([ours], [], [], 0)[0]:
            shown += os.read(ours, 4096)
        with pytest.raises(ProcessLookupError):
            os.killpg(child.pid, 0)  # nothing is left running
        return shown
    finally:
        child.kill()
        os.close(ours)
        os.close(theirs)


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_ctrl_c_stops_prolog(prolog_backend):
    shown = interrupt_at(b"Collecting proofs", "--strategy", "findall", "--backend", prolog_backend)
    assert shown.rstrip().endswith(b"Stopped.")
    assert b"Traceback" not in shown


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_ctrl_c_stops_the_diagrams():
    assert (
        interrupt_at(b"Finding prime", "--start", "-20", "--primes").rstrip().endswith(b"Stopped.")
    )


def test_a_script_ends_cleanly_after_a_job_was_given_up():
    script = "import dfmlp\ntry: dfmlp.analyse('eccs1', start=-40, time_limit=1)\n"
    script += "except dfmlp.LimitError: print('stopped')"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, "stopped\n")
