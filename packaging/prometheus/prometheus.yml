# Add these to your own Prometheus settings. Paths are relative to this file.
rule_files:
  - headroom.rules.yml

scrape_configs:
  - job_name: headroom
    scrape_interval: 30s
    authorization:
      # From "headroom token create prometheus --role viewer".
      credentials_file: headroom.token
    static_configs:
      - targets: ["127.0.0.1:7461"]
