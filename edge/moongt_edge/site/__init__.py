"""What the site tells the agent: weather, booked passes, its horizon and the inhibit file."""
