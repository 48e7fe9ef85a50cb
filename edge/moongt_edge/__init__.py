"""The station agent: plans, points, reads, spools and publishes. It computes no G/T."""
