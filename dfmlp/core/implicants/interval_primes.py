"""The former home of `prime_recursion.py`'s two functions."""

from dfmlp.core.implicants.prime_recursion import prime_implicants, prime_set

__all__ = ["prime_implicants", "prime_set"]
