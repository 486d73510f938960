apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: empathy
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: empathy
  policyTypes: [Ingress, Egress]
  ingress:
    - ports:
        - port: silo
      from:
        - podSelector:
            matchLabels:
              app.kubernetes.io/name: empathy
    - ports:
        - port: http
        - port: gateway
      from:
        - podSelector: {}
        - namespaceSelector:
            matchLabels:
              empathy/clients: "true"
    - ports:
        - port: metrics
      from:
        - namespaceSelector:
            matchLabels:
              empathy/monitoring: "true"
  egress:
    - ports:
        - port: 11111
      to:
        - podSelector:
            matchLabels:
              app.kubernetes.io/name: empathy
    # DNS, and HTTPS for storage, the workload identity, webhooks and RIPE Atlas.
    - ports:
        - { port: 53, protocol: UDP }
        - { port: 53, protocol: TCP }
        - { port: 443, protocol: TCP }
    # Alertmanager and OTLP collectors.
    - to:
        - namespaceSelector:
            matchLabels:
              empathy/monitoring: "true"
