"""Numerical methods for continuous-time Markov chains. They know nothing of BDMPs."""
