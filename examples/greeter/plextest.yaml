script:
  build: go build -o bin/greeter .
  binary: bin/greeter

images:
  - name: greeter:e2e
    tiers: [e2e]

e2e:
  build: CGO_ENABLED=0 GOOS=linux go build -o bin/linux/greeter .
  setup:
    # Replacing the Pod gives a kept cluster the new image.
    - kubectl replace --force --filename deploy/pod.yaml
    - kubectl wait --for=condition=Ready pod/greeter --timeout=2m
  teardown:
    # The program writes its coverage as it ends.
    - kubectl delete --ignore-not-found --filename deploy/pod.yaml
