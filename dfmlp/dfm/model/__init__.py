"""A checked DFM model: its nodes, decision tables, literals and conditions.

Start with `model.py` and `nodes.py`.
"""
