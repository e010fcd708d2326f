apiVersion: apps/v1
kind: Deployment
metadata:
  name: larchain-worker
spec:
  replicas: 4
  selector:
    matchLabels:
      app.kubernetes.io/name: larchain-dask
      app.kubernetes.io/component: worker
  template:
    metadata:
      labels:
        app.kubernetes.io/name: larchain-dask
        app.kubernetes.io/component: worker
    spec:
      automountServiceAccountToken: false
      # The Services would otherwise add LARCHAIN_* variables of their own.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        fsGroup: 65532
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: worker
          image: larchain-dask
          command:
            - dask
            - worker
            - tcp://larchain-scheduler:8786
            - --host=$(POD_IP)
            - --nthreads=2
            - --memory-limit=3GiB
            - --no-dashboard
            - --dashboard-address=127.0.0.1:0
          env:
            - name: POD_IP
              valueFrom:
                fieldRef:
                  fieldPath: status.podIP
            # To use a service that has no token, delete the variable.
            - name: LARCHAIN_TOKEN
              valueFrom:
                secretKeyRef:
                  name: larchain
                  key: token
          resources:
            requests:
              cpu: "2"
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
            - name: data
              mountPath: /data
      volumes:
        - name: scratch
          emptyDir: {}
        - name: data
          persistentVolumeClaim:
            claimName: larchain-data
