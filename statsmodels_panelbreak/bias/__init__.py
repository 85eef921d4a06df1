"""The bias of least squares under a unit root, and its correction."""
