"""What the agent and the consumer both need to run: settings, a broker link, a command line."""
