"""One implementation of constant matrices for each kind of field. Use them through ``algebra.matrices``."""
