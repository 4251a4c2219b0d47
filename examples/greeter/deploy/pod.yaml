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
      # Under plextest --cover, the program leaves its counters in this folder of the node.
      env:
        - {name: GOCOVERDIR, value: /cover}
      volumeMounts:
        - {name: cover, mountPath: /cover}
  volumes:
    - name: cover
      hostPath: {path: /var/plextest/cover, type: DirectoryOrCreate}
