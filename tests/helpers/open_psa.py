"""Small Open-PSA files, and SCRAM's opinion of them."""

import shutil
import subprocess
from xml.etree import ElementTree

import pytest

needs_scram = pytest.mark.skipif(not shutil.which("scram"), reason="scripts/setup dev installs it")


def number(value):
    return f'<float value="{value}"/>'


def _inner(expression):
    return expression if isinstance(expression, str) else number(expression)


def event(name):
    return f'<event name="{name}"/>'


def gate(name, formula):
    return f'<define-gate name="{name}">{formula}</define-gate>'


def basic(name, expression):
    return f'<define-basic-event name="{name}">{_inner(expression)}</define-basic-event>'


def call(tag, *arguments):
    return f"<{tag}>{''.join(map(_inner, arguments))}</{tag}>"


def group(model, *factors, members="abc", total=0.1):
    listed = "".join(f'<basic-event name="{name}"/>' for name in members)
    levels = "".join(f'<factor level="{level}">{_inner(f)}</factor>' for level, f in factors)
    parts = call("members", listed) + call("distribution", total) + call("factors", levels)
    return f'<define-CCF-group name="G" model="{model}">{parts}</define-CCF-group>'


def parameter(name, expression):
    return f'<define-parameter name="{name}">{_inner(expression)}</define-parameter>'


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
