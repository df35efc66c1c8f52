"""Reads the Open-PSA Model Exchange Format.

Start with `reader.py`.
"""
