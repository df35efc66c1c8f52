"""Graphs and colours for drawings as SVG.

Start with `graph.py`.
"""
