"""Writes models and results as files."""
