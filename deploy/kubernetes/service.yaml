apiVersion: v1
kind: Service
metadata:
  name: larchain
spec:
  selector:
    app.kubernetes.io/name: larchain
  ports:
    - name: http
      port: 80
      targetPort: http
