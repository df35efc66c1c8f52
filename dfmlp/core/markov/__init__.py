"""Numerical methods for Markov chains.

Start with `chain.py`, and then `transient.py`.
"""
