import sage.all  # noqa: F401  (must precede any other import from Sage)


def pytest_collection_modifyitems(items):
    """Start with the tests that run processes of their own, so that no worker is left with them at the end."""
    items.sort(key=lambda item: item.path.name not in ("test_dask.py", "test_interrupts.py", "test_distribution.py"))
