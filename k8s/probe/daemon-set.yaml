apiVersion: apps/v1
kind: DaemonSet
metadata:
  name: empathy-probe
  labels:
    app.kubernetes.io/name: empathy-probe
spec:
  selector:
    matchLabels:
      app.kubernetes.io/name: empathy-probe
  template:
    metadata:
      labels:
        app.kubernetes.io/name: empathy-probe
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      nodeSelector:
        kubernetes.io/os: linux
      securityContext:
        runAsNonRoot: true
        runAsUser: 1654
        runAsGroup: 1654
        fsGroup: 1654
        seccompProfile:
          type: RuntimeDefault
        # For --protocol=icmp. It holds only within the pod.
        sysctls:
          - { name: net.ipv4.ping_group_range, value: "1654 1654" }
      containers:
        - name: probe
          image: empathy:0.2.0
          args:
            - probe
            - --targets=/etc/empathy/probe/targets.txt
            - --server=http://empathy:8080
            # The node's name, so that a new pod carries on the same pairs.
            - --source=$(NODE_NAME)
            - --spool=/var/spool/empathy
          env:
            - name: NODE_NAME
              valueFrom:
                fieldRef:
                  fieldPath: spec.nodeName
            - name: EMPATHY_KEY_FILE
              value: /etc/empathy/keys/ingest
          resources:
            requests:
              cpu: 50m
              memory: 128Mi
            limits:
              memory: 256Mi
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - { name: targets, mountPath: /etc/empathy/probe, readOnly: true }
            - { name: key, mountPath: /etc/empathy/keys, readOnly: true }
            - { name: spool, mountPath: /var/spool/empathy }
            - { name: tmp, mountPath: /tmp }
      volumes:
        - name: targets
          configMap:
            name: empathy-probe-targets
        # Only the ingest key, and not the others in that Secret.
        - name: key
          secret:
            secretName: empathy-keys
            items:
              - { key: ingest, path: ingest }
        # It outlasts a restart of the container, but not of the pod. The spool itself stops at 256 MiB.
        - name: spool
          emptyDir:
            sizeLimit: 512Mi
        - name: tmp
          emptyDir:
            sizeLimit: 16Mi
