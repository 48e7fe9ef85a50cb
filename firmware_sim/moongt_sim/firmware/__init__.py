"""What each device says on the wire."""
