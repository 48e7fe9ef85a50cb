"""From the broker to the record: validate, store, acknowledge, reduce and publish."""
