# The pattern of a job. It never starts by itself: kubectl create job NAME --from=cronjob/larchain-job
# Unlike a Job, a suspended CronJob can be applied again with another command.
apiVersion: batch/v1
kind: CronJob
metadata:
  name: larchain-job
spec:
  suspend: true
  schedule: "@yearly"
  jobTemplate:
    spec:
      # Dask retries the tasks. A job that fails all the same would fail again.
      backoffLimit: 0
      template:
        metadata:
          labels:
            app.kubernetes.io/name: larchain-dask
            app.kubernetes.io/component: job
        spec:
          restartPolicy: Never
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
            - name: job
              image: larchain-dask
              command:
                - larchain-cluster
                - arrange
                - /data/input
                - /data/output
                - --scheduler=tcp://larchain-scheduler:8786
                - --service=http://larchain:80
              env:
                # To use a service that has no token, delete the variable.
                - name: LARCHAIN_TOKEN
                  valueFrom:
                    secretKeyRef:
                      name: larchain
                      key: token
              resources:
                requests:
                  cpu: "1"
                  memory: 2Gi
                limits:
                  memory: 2Gi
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
