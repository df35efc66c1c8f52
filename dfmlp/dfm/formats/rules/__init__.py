"""Turns rules and top formulas into decision tables. It is loaded only for a model that has one.

Text is parsed, its names are bound (`binding.py`), the term is evaluated for all inputs at once
(`value_diagrams.py`), and the diagram is written as rows (`lowering.py`). `formulas.py` adds
`ever`, `always` and `lasting`. Start with `compiler.py`.
"""
