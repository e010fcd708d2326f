apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - ../../kubernetes
  - network-policy.yaml
  - data.yaml
  - scheduler.yaml
  - workers.yaml
  - job.yaml
# Set newName to where you pushed the image.
images:
  - name: larchain-dask
    newName: larchain-dask
    newTag: 0.1.0
