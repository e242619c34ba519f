"""The vectors, for a port's own tests. They share nothing with the other rooms."""
