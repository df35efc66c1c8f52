"""Variables, Boolean equations, decision diagrams, and families of products.

Start with `variables.py`, and then `decision_diagrams.py`. `engine_choice.py` decides whether the
oxidd library holds a diagram's nodes, or `plain_engine.py`.
"""
