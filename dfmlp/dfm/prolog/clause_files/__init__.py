"""Clause files that people wrote: run in a sandbox, checked, and read as models.

Start with `reader.py`. `probe.py` loads a file and runs its rows, `diagnosis.py` gathers its
mistakes, and `proving.py` collects its proofs. The Prolog side is `prolog/server/sandboxed.pl`.
"""
