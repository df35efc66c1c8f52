"""Finds, truncates and ranks prime implicants.

Start with `prime_recursion.py`. `coin_diagram.py` lays failures out in the order of time for it,
`best_first_primes.py` serves a cutoff over a long horizon, and `dependent_blocks.py` constraints.
"""
