# For the compose profile `monitoring`. Elsewhere, change the target and the token's file.
global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - alerts.yml

scrape_configs:
  - job_name: dagspan
    authorization:
      credentials_file: /run/secrets/dagspan_http_token
    static_configs:
      - targets: ["server:8080"]
