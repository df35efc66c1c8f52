"""Reads what users write, and makes a Model of it or reports every mistake with its place."""
