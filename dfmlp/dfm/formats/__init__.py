"""Reads DFM models from files, workbooks and code, and writes them back.

Every format becomes a document of sections and keys. Start with `document.py`, which checks one.
"""
