"""Systems `Y' = A Y + b` and scalar operators, on which the other families build."""
