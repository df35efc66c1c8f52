"""Small Open-PSA files, and SCRAM's opinion of them."""

import shutil
import subprocess
from xml.etree import ElementTree

import pytest

needs_scram = pytest.mark.skipif(not shutil.which("scram"), reason="scripts/setup dev installs it")


def number(value):
    return f'<float value="{value}"/>'


def event(name):
    return f'<event name="{name}"/>'


def gate(name, formula):
    return f'<define-gate name="{name}">{formula}</define-gate>'


def basic(name, expression):
    inner = expression if isinstance(expression, str) else number(expression)
    return f'<define-basic-event name="{name}">{inner}</define-basic-event>'


def write(path, *definitions):
    """Definition n is on line n + 1."""
    lines = ['<opsa-mef><define-fault-tree name="t">', *definitions]
    path.write_text("\n".join(lines) + "\n</define-fault-tree></opsa-mef>", encoding="utf-8")
    return path


def scram(*paths):
    """Each top gate's probability, to the six digits that SCRAM prints."""
    command = ["scram", "--probability", "1", "--ccf", "1", "--limit-order", "1", *paths]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert done.returncode == 0, done.stderr
    tops = ElementTree.fromstring(done.stdout).iter("sum-of-products")
    return {top.get("name"): pytest.approx(float(top.get("probability")), rel=1e-5) for top in tops}
