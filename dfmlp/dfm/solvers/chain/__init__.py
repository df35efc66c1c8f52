"""The solver that follows a Markov chain over the states that a model can reach.

Start with `solver.py`. `definitions.py` and `program.py` turn a model into the operations of one
step. `exploration.py` finds the states, and merges those that differ only in what `dont_cares.py`
shows not to matter. `masks.py` turns the top event and the conditions into bans, which rule states
out at single times. `passes.py` pushes probability through the states, and `inference.py` joins all
these for one question. The other modules compute cut sets, counts of failures, likeliest runs and
samples. All need numpy.
"""
