"""Reads static models: Open-PSA fault trees, equations, and the edges of networks.

Start with `loading.py`. `open_psa` reads the fault trees, `equations_file.py` the equations, and
`edge_list.py` the networks.
"""
