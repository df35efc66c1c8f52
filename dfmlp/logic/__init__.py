"""Equations, diagrams, prime implicants and probability. Knows nothing of files or Prolog."""
