global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - alerts.yml

scrape_configs:
  - job_name: empathy
    static_configs:
      - targets: ["silo-1:9464", "silo-2:9464", "silo-3:9464"]
