"""The report: one self-contained page of the results on a model, and its figures.

Start with `report.py`. The folder is not named `report`, since `dfmlp.report` is the function.
"""
