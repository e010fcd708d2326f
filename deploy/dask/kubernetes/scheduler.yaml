apiVersion: apps/v1
kind: Deployment
metadata:
  name: larchain-scheduler
spec:
  replicas: 1
  # Two schedulers at once would split the workers between them.
  strategy:
    type: Recreate
  selector:
    matchLabels:
      app.kubernetes.io/name: larchain-dask
      app.kubernetes.io/component: scheduler
  template:
    metadata:
      labels:
        app.kubernetes.io/name: larchain-dask
        app.kubernetes.io/component: scheduler
    spec:
      automountServiceAccountToken: false
      # The Services would otherwise add LARCHAIN_* variables of their own.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: scheduler
          image: larchain-dask
          command:
            - dask
            - scheduler
            - --host=$(POD_IP)
            - --port=8786
            - --no-dashboard
            - --dashboard-address=127.0.0.1:0
          env:
            - name: POD_IP
              valueFrom:
                fieldRef:
                  fieldPath: status.podIP
          resources:
            requests:
              cpu: "1"
              memory: 4Gi
            limits:
              memory: 4Gi
          securityContext:
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities:
              drop: [ALL]
          volumeMounts:
            - name: scratch
              mountPath: /tmp
      volumes:
        - name: scratch
          emptyDir: {}
---
apiVersion: v1
kind: Service
metadata:
  name: larchain-scheduler
spec:
  type: ClusterIP
  selector:
    app.kubernetes.io/name: larchain-dask
    app.kubernetes.io/component: scheduler
  ports:
    - name: dask
      port: 8786
