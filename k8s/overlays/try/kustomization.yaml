# For trying it on one small node. Azurite stands in for Azure Storage.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: empathy
resources:
  - ../../base
  - azurite.yaml
patches:
  - patch: |-
      apiVersion: apps/v1
      kind: Deployment
      metadata:
        name: empathy
      spec:
        template:
          spec:
            containers:
              - name: silo
                resources:
                  requests:
                    cpu: 250m
                    memory: 512Mi
                  limits:
                    memory: 2Gi
