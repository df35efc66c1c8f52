"""A checked static model: independent events, and gates over them.

Start with `model.py`. `circuit_builder.py` turns a model into the circuit that is solved.
"""
