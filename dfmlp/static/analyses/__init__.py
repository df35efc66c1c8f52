"""The public functions on static models, and their results.

Start with `analyse.py`, and then `solver.py`.
"""
