"""Where the Moon, the Sun and Cas A stand in a station's sky. Works offline."""
