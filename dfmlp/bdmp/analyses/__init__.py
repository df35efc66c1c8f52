"""The measures, failure sequences and cut sets of a BDMP.

Start with `analyse.py`. `states` has the semantics, and `methods` the ways to a measure.
"""
