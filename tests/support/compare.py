import pytest


def close(value):
    """Equal but for rounding, however small."""
    return pytest.approx(value, rel=1e-9, abs=0)
