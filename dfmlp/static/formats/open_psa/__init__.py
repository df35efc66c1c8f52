"""Reads the Open-PSA Model Exchange Format.

Start with `reader.py`. `xml_tree.py` parses the files, `scopes.py` resolves names, and
`expressions.py` works out the probabilities.
"""
