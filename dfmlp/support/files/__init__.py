"""Reads text and spreadsheets as people save them, and saves files whole or not at all.

Start with `text.py` and `saving.py`.
"""
