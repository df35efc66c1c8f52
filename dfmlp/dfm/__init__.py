"""The Dynamic Flowgraph Methodology: models with decision tables and time.

`formats` reads a `model`, `prolog` proves its clauses, `solvers` work on the equations that come
back, and `analyses` has the public functions. Start with `analyses/analyse.py`.
"""
