"""`python -m dfmlp`, for where the `dfmlp` command is not on the PATH."""

from dfmlp.cli.main import main

main()
