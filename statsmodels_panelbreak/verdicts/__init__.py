"""Several tests on several variables, and a verdict on each order of integration."""
