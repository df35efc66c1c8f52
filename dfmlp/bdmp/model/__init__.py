"""A checked BDMP: its gates, leaves and triggers. A dynamic fault tree is made into one.

Start with `model.py`.
"""
