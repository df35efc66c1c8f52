"""The states of a BDMP and the moves between them, for many states at once."""
