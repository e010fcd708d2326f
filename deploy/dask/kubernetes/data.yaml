# The input and the output, which every worker and the job see at /data. Name a storage class that allows that.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: larchain-data
spec:
  accessModes: [ReadWriteMany]
  resources:
    requests:
      storage: 100Gi
