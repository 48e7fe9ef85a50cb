# Scrapes `moongt serve` for the Grafana dashboard beside this file.
scrape_configs:
  - job_name: moongt
    scrape_interval: 1m
    static_configs:
      - targets: ["127.0.0.1:8080"]
    # Where web.token is set:
    # authorization:
    #   credentials_file: /etc/prometheus/moongt-token
