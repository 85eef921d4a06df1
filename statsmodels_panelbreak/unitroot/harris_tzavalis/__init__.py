"""Harris and Tzavalis's test, without and with breaks at common dates."""
