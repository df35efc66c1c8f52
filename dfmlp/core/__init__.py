"""The algorithms that all kinds of model share. They know nothing of files, Prolog or printing.

Start with `diagrams`, on which `implicants`, `probability` and `circuits` build. `markov` stands
alone.
"""
