"""The objects that the solvers of more than one family return, and the bases of all results."""
