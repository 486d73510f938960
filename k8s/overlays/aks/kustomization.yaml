# AKS with a workload identity, so that no storage key exists. Replace the three values that say so.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: empathy
resources:
  - ../../base
images:
  - name: empathy
    newName: registry.example/empathy # Replace with where you pushed the image.
configMapGenerator:
  - name: empathy-settings
    behavior: merge
    literals:
      - EMPATHY__STORAGE__ACCOUNT=replaceme # Replace with the output storageAccount of deploy/azure/main.bicep.
patches:
  - path: deployment.yaml
  - patch: |-
      apiVersion: v1
      kind: ServiceAccount
      metadata:
        name: empathy
        annotations:
          # Replace with the output clientId of deploy/azure/main.bicep.
          azure.workload.identity/client-id: 00000000-0000-0000-0000-000000000000
