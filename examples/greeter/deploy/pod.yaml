apiVersion: v1
kind: Pod
metadata:
  name: greeter
spec:
  containers:
    - name: greeter
      image: greeter:e2e
      imagePullPolicy: Never
      args: [-listen, ":8080"]
      readinessProbe:
        httpGet: {port: 8080}
        periodSeconds: 1
