"""Where things are on the sky, seen from the station."""
