"""The kinds of equations. Each has ``element.py``, ``methods``, ``results`` and ``algorithms``."""
