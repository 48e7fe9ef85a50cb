"""What the pages, the reports and the terminal show: read from the store, judged and drawn."""
