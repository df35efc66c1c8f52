"""The command line: parse, call, print.

Start with `main.py`. `commands.py` says which module holds each command.
"""
