apiVersion: apps/v1
kind: Deployment
metadata:
  name: empathy
spec:
  # Left to the autoscaler, so that applying this again does not undo its work.
  replicas: null
  template:
    metadata:
      labels:
        # AKS then adds AZURE_TENANT_ID, AZURE_CLIENT_ID and AZURE_FEDERATED_TOKEN_FILE, and mounts the token.
        azure.workload.identity/use: "true"
    spec:
      topologySpreadConstraints:
        - topologyKey: topology.kubernetes.io/zone
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          matchLabelKeys: [pod-template-hash]
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: empathy
      containers:
        - name: silo
          env:
            - name: EMPATHY__STORAGE__CONNECTIONSTRING
              $patch: delete
