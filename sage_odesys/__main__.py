"""``sage -python -m sage_odesys`` is the command ``odesys``."""

from .interface.command import main

if __name__ == "__main__":
    raise SystemExit(main())
