"""The ways to a measure: the whole chain, bounds from a part of it, and simulation.

Start with `choice.py`.
"""
