"""The states of a BDMP and the moves between them, for many states at once.

Start with `predicates.py`, and then `explorer.py`.
"""
