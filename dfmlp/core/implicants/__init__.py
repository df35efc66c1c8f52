"""Finds, truncates and ranks prime implicants.

Start with `prime_recursion.py`, which finds the prime implicants (primes) of a decision diagram.
`coin_diagram.py` builds that diagram with the failures in the order of time. `best_first_primes.py`
finds only the likeliest or shortest primes, for a long horizon. `dependent_blocks.py` handles
variables that constraints tie together. `truncation.py` and `ranking.py` work on the result.
"""
