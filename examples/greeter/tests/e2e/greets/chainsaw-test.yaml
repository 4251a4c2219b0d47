apiVersion: chainsaw.kyverno.io/v1alpha1
kind: Test
metadata:
  name: greets
spec:
  steps:
    - name: run the image
      try:
        - apply:
            resource:
              apiVersion: v1
              kind: Pod
              metadata:
                name: once
              spec:
                restartPolicy: Never
                containers:
                  - name: greeter
                    image: greeter:e2e
                    imagePullPolicy: Never
                    args: [Ada]
                    env:
                      - {name: GOCOVERDIR, value: /cover}
                    volumeMounts:
                      - {name: cover, mountPath: /cover}
                volumes:
                  - name: cover
                    hostPath: {path: /var/plextest/cover, type: DirectoryOrCreate}
        - assert:
            resource:
              apiVersion: v1
              kind: Pod
              metadata:
                name: once
              status:
                phase: Succeeded
    - name: read its greeting
      try:
        - script:
            content: kubectl logs once --namespace "$NAMESPACE"
            check:
              (trim_space($stdout)): Hello, Ada!
