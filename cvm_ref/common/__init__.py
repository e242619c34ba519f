"""What every package needs and the paper does not: argument checks, limits and progress."""
