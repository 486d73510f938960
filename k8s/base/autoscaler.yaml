apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: empathy
spec:
  scaleTargetRef:
    apiVersion: apps/v1
    kind: Deployment
    name: empathy
  minReplicas: 3
  maxReplicas: 6
  metrics:
    - type: Resource
      resource:
        name: cpu
        target:
          type: Utilization
          averageUtilization: 70
  # Each change moves partitions and rebuilds the addresses, which itself takes CPU. So change seldom, and by one.
  behavior:
    scaleUp:
      stabilizationWindowSeconds: 300
      policies:
        - { type: Pods, value: 1, periodSeconds: 300 }
    scaleDown:
      stabilizationWindowSeconds: 3600
      policies:
        - { type: Pods, value: 1, periodSeconds: 1800 }
