# Dask runs any code that reaches its ports, so only its own pods may connect to it.
# The cluster's network plugin must enforce policies, or this has no effect.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: larchain-dask
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: larchain-dask
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchLabels:
              app.kubernetes.io/name: larchain-dask
