# kubectl apply -k deploy/kubernetes
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - deployment.yaml
  - service.yaml
  - disruption-budget.yaml
  # With the Prometheus Operator:
  # - pod-monitor.yaml
# The generated name changes with the file, so editing the pipeline rolls the pods.
configMapGenerator:
  - name: fdrstream
    files: [pipeline.yaml]
images:
  # Replace with the image that you pushed. A .invalid name can never pull a stranger's image.
  - { name: fdrstream, newName: registry.invalid/fdrstream, newTag: 0.1.0 }
