"""One self-contained page of the results on a model, and its figures."""
