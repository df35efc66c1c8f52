"""The public functions on DFM models, and their results: a module for each analysis.

Start with `analyse.py`. `loading.py` has the functions that only read or convert a model.
"""
