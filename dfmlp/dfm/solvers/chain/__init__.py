"""The solver that follows a Markov chain over the states that a model can reach.

Start at `solver`. `definitions` and `program` turn a model into the operations of one step,
`exploration` finds the states, less what `dont_cares` lets it forget, and `passes` pushes
probability through them. `inference` joins these for one question, and the other modules
compute cut sets, counts of failures, likeliest runs and samples. All need numpy.
"""
