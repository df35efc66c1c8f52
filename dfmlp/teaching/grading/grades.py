"""The earlier place of `Grades`."""

from dfmlp.teaching.gradebook.grades import Grades

__all__ = ["Grades"]
