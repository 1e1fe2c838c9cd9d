apiVersion: monitoring.coreos.com/v1
kind: PodMonitor
metadata:
  name: fdrstream
  labels: { app.kubernetes.io/name: fdrstream }
spec:
  jobLabel: app.kubernetes.io/name
  selector:
    matchLabels: { app.kubernetes.io/name: fdrstream }
  podMetricsEndpoints:
    - port: http
      authorization:
        credentials: { name: fdrstream, key: token }
