"""Reads a BDMP from a file in the Galileo format.

Start with `loading.py`.
"""
