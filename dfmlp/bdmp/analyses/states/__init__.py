"""The states of a BDMP and the moves between them, for many states at once.

Start with `predicates.py`, and then `explorer.py`, which builds the Markov chain. `moves.py` has
the timed transitions, and `rounds.py` what follows them at once. `layout.py` packs a state in bits.
"""
