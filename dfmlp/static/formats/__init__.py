"""Reads static models: Open-PSA fault trees, equations, and the edges of networks.

Start with `loading.py`.
"""
