"""Reads DFM models from files, workbooks and code, and writes them back.

Each of these becomes a document of sections and keys. Start with `document.py`, which checks one.
`sets.py` writes out repeated sections, `nodes.py` makes the nodes, and `rules/` turns rules and top
formulas into tables. `document_writer.py` goes the other way. Clause files are read in
`dfm/prolog`.
"""
