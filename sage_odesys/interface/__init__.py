"""The ways in and out of Sage: files, exports and the command ``odesys``."""
