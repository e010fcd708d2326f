apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - deployment.yaml
  - service.yaml
  - autoscaler.yaml
# Set newName to where you pushed the image.
images:
  - name: larchain
    newName: larchain
    newTag: 0.1.0
