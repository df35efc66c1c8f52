import pytest


def close(value):
    """Equal but for rounding, however small."""
    return pytest.approx(value, rel=1e-10, abs=0)
