"""Drawings as SVG: shapes and text, colours, and graphs that Graphviz lays out.

Start with `graph.py`.
"""
