"""What `verify` returns, and how it reads."""
