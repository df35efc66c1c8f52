"""What every other folder needs: errors, limits, jobs, users' files and names, and printing.

Start with `errors.py` and `watch.py`.
"""
