"""The solver for wide systems: one decision diagram over the times that the equations read.

`logic.py` unrolls the tables, `encoding.py` turns chance into independent variables, and
`compiled.py` builds the diagram. Every answer is then a pass over it with other weights. Start with
`solver.py`; docs/reference/diagram.md describes the method.

A place is a node at a time, and a leaf is a state at a place that chance decides. A process is a
node or a common cause group that moves by chance. A mask is a condition on a few leaves.
"""
