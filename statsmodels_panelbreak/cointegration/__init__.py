"""Tests of no cointegration, and the estimator of the long-run slopes."""
