"""Numerical methods for Markov chains, which know nothing of the models behind them.

For continuous time, start with `chain.py`, and then `transient.py` and `long_run.py`. For discrete
time, start with `staged_matrix.py`.
"""
