"""The ``kinalg`` command."""
