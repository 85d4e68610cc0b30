"""Polynomial, rational and exponential solutions of systems over K(x)."""
