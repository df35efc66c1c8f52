"""A checked static model: independent events, and gates over them.

Start with `model.py`.
"""
