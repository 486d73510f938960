# A Deployment, since a silo keeps nothing of its own: all state is in Azure Storage, and the silos find one another there.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: empathy
  labels:
    app.kubernetes.io/name: empathy
spec:
  replicas: 3
  # One silo at a time, and never fewer than before. The pause lets partitions settle before the next one goes.
  strategy:
    type: RollingUpdate
    rollingUpdate:
      maxSurge: 1
      maxUnavailable: 0
  minReadySeconds: 30
  progressDeadlineSeconds: 900
  selector:
    matchLabels:
      app.kubernetes.io/name: empathy
  template:
    metadata:
      labels:
        app.kubernetes.io/name: empathy
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "9464"
    spec:
      serviceAccountName: empathy
      automountServiceAccountToken: false
      enableServiceLinks: false
      # More than the sleep before SIGTERM and the 40 seconds that a silo can take to stop.
      terminationGracePeriodSeconds: 60
      securityContext:
        runAsNonRoot: true
        runAsUser: 1654
        runAsGroup: 1654
        fsGroup: 1654
        seccompProfile:
          type: RuntimeDefault
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          matchLabelKeys: [pod-template-hash]
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: empathy
      containers:
        - name: silo
          image: empathy:0.2.0
          args:
            - serve
            - --urls=http://*:8080
            - --metrics-url=http://*:9464
            - --key-folder=/etc/empathy/keys
          envFrom:
            - configMapRef:
                name: empathy-settings
          env:
            - name: EMPATHY__CLUSTER__ADVERTISEDIP
              valueFrom:
                fieldRef:
                  fieldPath: status.podIP
            - name: EMPATHY__CLUSTER__TLSFOLDER
              value: /etc/empathy/tls
            - name: EMPATHY__STORAGE__CONNECTIONSTRING
              valueFrom:
                secretKeyRef:
                  name: empathy-storage
                  key: EMPATHY__STORAGE__CONNECTIONSTRING
          ports:
            - { name: http, containerPort: 8080 }
            - { name: metrics, containerPort: 9464 }
            - { name: silo, containerPort: 11111 }
            - { name: gateway, containerPort: 30000 }
          # HTTP starts once the silo has joined, which after the death of all others waits for their heartbeats to lapse.
          startupProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 2
            timeoutSeconds: 5
            failureThreshold: 300
          readinessProbe:
            httpGet: { path: /readyz, port: http }
            periodSeconds: 5
            timeoutSeconds: 5
            failureThreshold: 3
          # It asks nothing of storage, so an outage there restarts no silo. A long garbage collection does not either.
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          lifecycle:
            # Time for the Service to stop sending requests here.
            preStop:
              sleep:
                seconds: 5
          # docs/kubernetes.md derives these from the benchmarks. There is no CPU limit: a throttled silo can be voted dead.
          resources:
            requests:
              cpu: "1"
              memory: 4Gi
            limits:
              memory: 4Gi
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          # Whole folders and no subPath, so that a changed Secret reaches the running silo.
          volumeMounts:
            - { name: keys, mountPath: /etc/empathy/keys, readOnly: true }
            - { name: tls, mountPath: /etc/empathy/tls, readOnly: true }
            - { name: tmp, mountPath: /tmp }
      volumes:
        - name: keys
          secret:
            secretName: empathy-keys
        - name: tls
          secret:
            secretName: empathy-tls
        - name: tmp
          emptyDir:
            sizeLimit: 256Mi
