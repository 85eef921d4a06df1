"""Tests whose null is a unit root at the zero or a seasonal frequency."""
