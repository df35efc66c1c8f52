"""Finds the prime implicants of a model, under its constraints and with its common causes.

Start with `search.py`.
"""
