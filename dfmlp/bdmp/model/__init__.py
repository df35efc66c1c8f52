"""A checked BDMP: its gates, leaves and triggers.

Start with `model.py`.
"""
