"""What the claims are written in: settings, exact laws, sampled runs, sums and tests."""
