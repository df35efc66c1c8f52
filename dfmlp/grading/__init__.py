"""Grades clause files against a reference model, by what they do."""
