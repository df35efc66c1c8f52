"""From a model to Equations: the clause generator, and the ways to reach SWI-Prolog."""
