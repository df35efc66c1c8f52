"""A valid DFM model: literals, nodes and decision tables."""
