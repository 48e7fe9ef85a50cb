"""The small-dish procedures of Monstein (2001) and Battaglia (2003), as pure functions."""
