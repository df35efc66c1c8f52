"""Variables, Boolean equations, decision diagrams, and families of products.

Start with `variables.py`, and then `decision_diagrams.py`. `engine_choice.py` puts the nodes of a
diagram in oxidd, or in `plain_engine.py`.
"""
