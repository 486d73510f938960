apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: azurite
spec:
  serviceName: azurite
  replicas: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: azurite
  template:
    metadata:
      labels:
        app.kubernetes.io/name: azurite
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 1000
        runAsGroup: 1000
        fsGroup: 1000
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: azurite
          image: mcr.microsoft.com/azure-storage/azurite:3.35.0
          command: [azurite]
          args:
            - --location=/data
            - --blobHost=0.0.0.0
            - --queueHost=0.0.0.0
            - --tableHost=0.0.0.0
            - --disableProductStyleUrl
            - --skipApiVersionCheck
            - --disableTelemetry
            - --silent
          env:
            - name: AZURITE_ACCOUNTS
              valueFrom:
                secretKeyRef:
                  name: empathy-storage
                  key: AZURITE_ACCOUNTS
          ports:
            - { name: blob, containerPort: 10000 }
            - { name: table, containerPort: 10002 }
          readinessProbe:
            tcpSocket: { port: table }
          resources:
            requests:
              cpu: 100m
              memory: 256Mi
            limits:
              memory: 1Gi
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - { name: data, mountPath: /data }
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests:
            storage: 2Gi
---
apiVersion: v1
kind: Service
metadata:
  name: azurite
spec:
  selector:
    app.kubernetes.io/name: azurite
  ports:
    - { name: blob, port: 10000, targetPort: blob }
    - { name: table, port: 10002, targetPort: table }
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: azurite
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: azurite
  policyTypes: [Ingress, Egress]
  ingress:
    - ports:
        - port: blob
        - port: table
      from:
        - podSelector:
            matchLabels:
              app.kubernetes.io/name: empathy
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: empathy-to-azurite
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: empathy
  policyTypes: [Egress]
  egress:
    - ports:
        - port: 10000
        - port: 10002
      to:
        - podSelector:
            matchLabels:
              app.kubernetes.io/name: azurite
