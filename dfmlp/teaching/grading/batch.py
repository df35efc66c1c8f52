"""The earlier place of `grade`."""

from dfmlp.teaching.gradebook.batch import grade

__all__ = ["grade"]
