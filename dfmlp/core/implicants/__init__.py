"""Finds, truncates and ranks prime implicants.

Start with `interval_primes.py`.
"""
