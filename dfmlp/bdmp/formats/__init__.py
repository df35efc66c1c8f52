"""Reads BDMPs in the extended Galileo format, and dynamic fault trees in plain Galileo.

Start with `loading.py`.
"""
