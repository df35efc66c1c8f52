"""Makes the files of a lab: for teachers, for students, and for Gradescope.

Start with `authoring.py`.
"""
