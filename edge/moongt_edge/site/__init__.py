"""What the site tells the agent: weather, booked passes and the inhibit file."""
