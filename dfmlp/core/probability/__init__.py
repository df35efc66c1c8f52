"""Probabilities of diagrams and of implicants, and the models of common cause failure.

Start with `flat_diagram.py`, which gives exact probabilities. `approximations.py` and
`inclusion_exclusion.py` work from implicants, and `ccf_groups.py` has the common cause models.
"""
