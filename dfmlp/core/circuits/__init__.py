"""The solver for static models: Boolean circuits, which may loop, solved module by module.

Start with `circuit.py`, and then `circuit_diagrams.py`.
"""
