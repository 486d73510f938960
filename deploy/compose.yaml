# Three silos on Azurite, with Prometheus and Grafana. Run deploy/make-secrets first. Ports are published on loopback only.
x-silo: &silo
  image: empathy:0.2.0
  pull_policy: never
  command: [serve, "--urls=http://*:8080", "--metrics-url=http://*:9464", --key-folder=/etc/empathy/keys]
  env_file: secrets/storage.env
  volumes:
    - ./secrets/keys:/etc/empathy/keys:ro
    - ./secrets/tls:/etc/empathy/tls:ro
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped
  stop_grace_period: 45s
  depends_on:
    azurite:
      condition: service_healthy

services:
  silo-1:
    <<: *silo
    environment: { EMPATHY__CLUSTER__ADVERTISEDIP: 172.28.77.11, EMPATHY__CLUSTER__TLSFOLDER: /etc/empathy/tls }
    networks: { default: { ipv4_address: 172.28.77.11 } }
    ports: ["127.0.0.1:8080:8080"]

  silo-2:
    <<: *silo
    environment: { EMPATHY__CLUSTER__ADVERTISEDIP: 172.28.77.12, EMPATHY__CLUSTER__TLSFOLDER: /etc/empathy/tls }
    networks: { default: { ipv4_address: 172.28.77.12 } }
    ports: ["127.0.0.1:8081:8080"]

  silo-3:
    <<: *silo
    environment: { EMPATHY__CLUSTER__ADVERTISEDIP: 172.28.77.13, EMPATHY__CLUSTER__TLSFOLDER: /etc/empathy/tls }
    networks: { default: { ipv4_address: 172.28.77.13 } }
    ports: ["127.0.0.1:8082:8080"]

  azurite:
    image: mcr.microsoft.com/azure-storage/azurite:3.35.0
    command:
      - azurite
      - --location=/data
      - --blobHost=0.0.0.0
      - --tableHost=0.0.0.0
      - --disableProductStyleUrl
      - --skipApiVersionCheck
      - --disableTelemetry
      - --silent
    env_file: secrets/storage.env
    volumes: ["azurite:/data"]
    healthcheck:
      test: [CMD, node, -e, "require('net').connect(10002, '127.0.0.1', () => process.exit())"]
      interval: 5s
      retries: 12
    restart: unless-stopped

  prometheus:
    image: prom/prometheus:v3.5.0
    volumes:
      - ./prometheus:/etc/prometheus:ro
      - prometheus:/prometheus
    ports: ["127.0.0.1:9090:9090"]
    restart: unless-stopped

  grafana:
    image: grafana/grafana:12.1.0
    environment:
      GF_SECURITY_ADMIN_PASSWORD__FILE: /run/secrets/grafana-password
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/empathy.json
      GF_ANALYTICS_REPORTING_ENABLED: "false"
    secrets: [grafana-password]
    volumes:
      - ./grafana/provisioning:/etc/grafana/provisioning:ro
      - ./grafana/dashboards:/etc/grafana/dashboards:ro
    ports: ["127.0.0.1:3000:3000"]
    restart: unless-stopped

# Each silo advertises its address to the others, so the silos have fixed addresses. The other containers use the subnet's upper half.
networks:
  default:
    ipam:
      config:
        - { subnet: 172.28.77.0/24, ip_range: 172.28.77.128/25 }

secrets:
  grafana-password:
    file: secrets/grafana-password

volumes:
  azurite:
  prometheus:
