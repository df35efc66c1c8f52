"""Reads BDMPs in the extended Galileo format, and dynamic fault trees in plain Galileo.

Start with `loading.py`. `statements.py` splits the text. `graph.py` and `nodes.py` read a BDMP from
it, and `galileo.py` a dynamic fault tree.
"""
