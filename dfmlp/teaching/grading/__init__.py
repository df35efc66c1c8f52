"""Marks one clause file against a lab's reference model, by what the clauses do.

Start with `marking.py`. `lab.py` reads a lab. A whole class is the business of `gradebook`.
"""
