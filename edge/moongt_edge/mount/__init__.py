"""Moving the dish: its coordinates, the guard on every move, and the rotator behind it."""
