"""What an operator does with the record: reprocess, export, back up and restore."""
