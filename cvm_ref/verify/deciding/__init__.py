"""Chooses the inputs, gathers the evidence, and reaches a verdict and a hint."""
