"""The panel unit-root tests that are built on Dickey-Fuller regressions."""
