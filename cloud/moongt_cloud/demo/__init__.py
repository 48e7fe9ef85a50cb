"""A simulated fleet on one machine: broker, simulators, agents and consumer as processes."""
