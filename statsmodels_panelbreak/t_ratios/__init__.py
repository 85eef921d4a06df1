"""The engine of every test that combines the t-ratios of the entities' regressions."""
