"""Simulates a model: many runs at once, as arrays, with or without importance sampling.

Start with `batches.py`. `draws.py` turns all that is left to chance into coins, which are
independent Bernoulli trials. `mixture.py` tosses those, and `stepping.py` follows the runs.
`tuning.py` chooses the bias, and `intervals.py` gives the confidence interval.
"""
