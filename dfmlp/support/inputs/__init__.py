"""Reads what users type: names, numbers and probabilities, with the place of each mistake.

Start with `places.py`.
"""
