"""Variables, Boolean equations, decision diagrams, and families of products.

Start with `variables.py`, and then `decision_diagrams.py`.
"""
