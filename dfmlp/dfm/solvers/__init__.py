"""The ways to solve the equations of a DFM model, for the public functions in `analyses`.

Start with `unrolled_model.py`.
"""
