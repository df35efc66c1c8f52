"""Takes a whole class from its hand-ins to the gradebook.

Start with `batch.py`. It finds who handed in what (`hand_ins.py`), matches that with the roster
(`roster.py`), has each file marked by the `grading` package, and returns `grades.Grades`.
"""
