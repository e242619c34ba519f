"""A run of `cvm-ref claims`: its streams and thresholds, and the drivers of both methods."""
