"""From aperture to gain, to antenna temperature, to power. No I/O, and vectorised over time."""
