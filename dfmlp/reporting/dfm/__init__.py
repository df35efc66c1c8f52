"""The report on a DFM model, with a module for each of its longer parts.

Start with `outline.py`, which puts them in order.
"""
