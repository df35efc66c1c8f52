"""From a model to Boolean equations, through `literal/6` clauses and SWI-Prolog.

Start with `generator.py`, which writes the clauses, and `proofs.py`, which reads their proofs.
"""
