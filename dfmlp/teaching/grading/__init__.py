"""Grades clause files against a reference model, by what they do.

Start with `batch.py`, which grades a class, and `marking.py`, which marks one file.
"""
