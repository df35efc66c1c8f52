"""The report: one self-contained page of the results on a model, and its figures.

Start with `report.py`. It asks `dfm/`, `trees.py`, `networks.py` or `markov.py` for `Findings`,
which `page.py` lays out. The folder is not named `report`, since `dfmlp.report` is the function.
"""
