apiVersion: 1
providers:
  - name: dagspan
    type: file
    options:
      path: /var/lib/grafana/dashboards
