"""Keeps raw messages on disk and sends them until the consumer has acknowledged them."""
