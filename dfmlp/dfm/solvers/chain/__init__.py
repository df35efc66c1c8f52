"""The solver that follows a Markov chain over the states that a model can reach.

Start at `solver`. `definitions` and `program` turn a model into the operations of one step,
`exploration` finds the states, and `passes` pushes probability through them. Only `estimate` can
be imported without numpy.
"""
