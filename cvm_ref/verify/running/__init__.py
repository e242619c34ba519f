"""Runs someone's code. `kinds` says what a target can be, and each kind has a `Runner`."""
