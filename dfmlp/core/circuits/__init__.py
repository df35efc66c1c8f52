"""The solver for static models: Boolean circuits, which may loop, solved module by module.

Start with `circuit.py`, and then `circuit_diagrams.py`, which builds the decision diagrams.
`birnbaum.py` takes the probability and the importances from them, and `cut_sets.py` the cut sets.
"""
