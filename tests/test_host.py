"""A program that uses dfmlp is left as it was. Each test has a process of its own."""

import json
import os
import subprocess
import sys

import pytest

HOST = """
import ctypes, json, locale, os, signal, sys, threading, warnings
from concurrent.futures import ThreadPoolExecutor
import matplotlib, numpy, openpyxl, scipy.sparse
import dfmlp

def handled_signals():
    if not os.path.exists("/proc/self/status"):
        return None
    caught = next(line for line in open("/proc/self/status") if line.startswith("SigCgt"))
    return int(caught.split()[1], 16) & (1 << 31) - 1  # the C library keeps the higher ones

def state():
    return {
        "locale": locale.setlocale(locale.LC_ALL),
        "exit": repr(sys.exit),
        "signals": handled_signals(),
        "environment": {k: v for k, v in os.environ.items() if k != "OXIDD_STACK_SIZE"},
        "warnings": repr(warnings.filters),
        "matplotlib": repr(sorted(dict.items(matplotlib.rcParams), key=str)),
        "limits": [sys.getrecursionlimit(), threading.stack_size()],
        "folder": os.getcwd(),
        "threads": threading.active_count(),
    }

def job(number):
    dfmlp.report("feedwater").save(sys.argv[1], force=True)
    return dfmlp.analyse("tank").backend

matplotlib.rcParams["lines.linewidth"] = 7
before = state()
with ThreadPoolExecutor(4) as pool:
    backends = list(pool.map(job, range(4)))
print(json.dumps({"before": before, "after": state(), "backends": backends}))
"""

ENGINES = """
import threading, dfmlp

def engines():
    from pyswip import Prolog
    return len(list(Prolog.query("thread_property(T, status(_)), T \\\\== gc")))

dfmlp.analyse("pump", backend="pyswip")
before = engines()
for _ in range(5):
    thread = threading.Thread(target=dfmlp.analyse, args=["pump"])
    thread.start()
    thread.join()
print(engines() - before)
"""

FORK = """
import os, dfmlp
dfmlp.analyse("pump")
if os.fork() == 0:
    print(dfmlp.analyse("pump").backend, flush=True)
    os._exit(0)
os.wait()
"""


def python(*arguments, **environment):
    command = [sys.executable, *map(str, arguments)]
    done = subprocess.run(
        command, env=os.environ | environment, capture_output=True, text=True, timeout=200
    )
    assert done.returncode == 0, done.stderr
    return done


def test_analyses_and_reports_from_threads(tmp_path, embedded):
    reply = json.loads(python("-c", HOST, tmp_path / "a.html", LANG="C.UTF-8", LC_ALL="").stdout)
    assert reply["after"] == reply["before"]
    assert reply["backends"] == [embedded] * 4
    assert (tmp_path / "a.html").read_text("utf-8").count("</html>") == 1
    assert [path.name for path in tmp_path.iterdir()] == ["a.html"]


def test_a_thread_leaves_no_engine_behind():
    assert python("-c", ENGINES).stdout == "0\n"


@pytest.mark.skipif(not hasattr(os, "fork"), reason="there is no fork")
def test_a_forked_child_uses_a_process():
    assert python("-c", FORK).stdout == "process\n"


def test_the_init_file_and_a_stale_home_do_no_harm(tmp_path, prolog_backend):
    backend = prolog_backend
    (tmp_path / "swi-prolog").mkdir()
    (tmp_path / "swi-prolog" / "init.pl").write_text(':- writeln("Hello").\n')
    environment = {"XDG_CONFIG_HOME": str(tmp_path), "SWI_HOME_DIR": str(tmp_path)}
    done = python("-m", "dfmlp", "analyse", "pump", "--json", "--backend", backend, **environment)
    assert (json.loads(done.stdout)["backend"], done.stderr) == (backend, "")
