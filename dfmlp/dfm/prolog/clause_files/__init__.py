"""Clause files that people wrote: run in a sandbox, checked, and read as models.

Start with `reader.py`.
"""
