"""Probabilities of diagrams and of implicants, and the models of common cause failure.

Start with `flat_diagram.py`.
"""
