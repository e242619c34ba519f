"""The figures of `--plots`, which the manual draws too."""
