"""Labs, and the grading of what students hand in.

`grading` marks one clause file, `gradebook` takes a class from its hand-ins to the gradebook,
`labs` makes the files of a lab, and `browser` builds a lab as a web page.
Start with `gradebook/batch.py`.
"""
