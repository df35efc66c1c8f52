"""Forces the analyses down one way, whatever it costs."""

from unittest import mock

WAYS = {
    "chain": (("chain", None),),
    "diagram": (("diagram", None),),
    "after refusals": (("chain", 1), ("diagram", 1), ("chain", 3), ("diagram", None)),
}


def forced(way):
    return mock.patch.multiple("dfmlp.dfm.solvers.choice", SHORT_STEPS=0, LONG_ATTEMPTS=WAYS[way])
