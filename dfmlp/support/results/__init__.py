"""What results of all kinds share: their text, HTML, JSON and saved tables.

Start with `printable.py`.
"""
