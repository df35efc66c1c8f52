"""The methods that compute a BDMP's unreliability, unavailability or MTTF.

Start with `choice.py`, which tries them in turn. `exact.py` solves the whole Markov chain, and
`bounds.py` its likeliest part. `simulation.py` simulates a mission, and `regeneration.py` the
long run.
"""
