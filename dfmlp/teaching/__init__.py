"""Teaching: `grading` turns hand-ins into marks, and `labs` makes the files of a lab.

Start with `grading/batch.py`.
"""
