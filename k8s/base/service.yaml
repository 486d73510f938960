# Any silo answers any request. Orleans clients need no Service: they find the gateways in the membership table.
apiVersion: v1
kind: Service
metadata:
  name: empathy
  labels:
    app.kubernetes.io/name: empathy
spec:
  selector:
    app.kubernetes.io/name: empathy
  ports:
    - { name: http, port: 8080, targetPort: http }
    - { name: metrics, port: 9464, targetPort: metrics }
