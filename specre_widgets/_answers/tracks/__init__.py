"""Continuation: a record followed in a second parameter, and the test of a pinch point."""
