"""The panel LM unit-root test, in which each entity has its own breaks."""
