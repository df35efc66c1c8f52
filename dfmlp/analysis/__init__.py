"""The analysis of a model, and its results."""
