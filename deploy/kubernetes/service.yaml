# Headless: each pod shows only its own partitions, so there is nothing to balance.
apiVersion: v1
kind: Service
metadata:
  name: fdrstream
  labels: { app.kubernetes.io/name: fdrstream }
spec:
  clusterIP: None
  # A pod that is not ready is the one whose metrics matter most.
  publishNotReadyAddresses: true
  selector: { app.kubernetes.io/name: fdrstream }
  ports:
    - { name: http, port: 9464, targetPort: http }
