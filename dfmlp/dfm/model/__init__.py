"""A checked DFM model: its nodes, decision tables, literals and conditions.

Start with `model.py` and `nodes.py`. Rules, sets and rates are plain tables and probabilities here.
"""
