"""What to observe, when, and why not."""
