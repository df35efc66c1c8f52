"""The ways to solve the equations of a DFM model, for the public functions in `analyses`.

Start with `choice.py`, which picks `chain` or `diagram` to answer the questions of `interface.py`.
`primes` finds prime implicants on the equations of `unrolled_model.py`.
"""
