apiVersion: 1
providers:
  - name: Empathy
    type: file
    options:
      path: /etc/grafana/dashboards
