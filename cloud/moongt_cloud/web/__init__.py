"""The read-only web service: pages, a JSON API and Prometheus metrics."""
