"""From equations as they are typed for Sage's ``desolve`` to their solutions in the user's unknowns."""
