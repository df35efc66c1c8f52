"""Finds the prime implicants of a model, under its constraints and with its common causes.

Start with `search.py`, which lists the steps. `forecast.py` predicts whether the search will be
quick, and `events.py` gives the probabilities of implicants. A leaf is a variable that chance
decides, and a box is a product that keeps each of some leaves to a span of values.
"""
