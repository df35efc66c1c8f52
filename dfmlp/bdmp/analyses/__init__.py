"""The measures, failure sequences and cut sets of a BDMP.

Start with `analyse.py`. `states` defines a model's states and transitions. `methods` computes the
unreliability, the unavailability or the MTTF from those.
"""
