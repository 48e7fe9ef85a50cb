"""What leaves the consumer for people to read: the measurement report and the terminal's table."""
