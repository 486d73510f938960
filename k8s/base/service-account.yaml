# It has no role: a silo never calls the Kubernetes API.
apiVersion: v1
kind: ServiceAccount
metadata:
  name: empathy
automountServiceAccountToken: false
