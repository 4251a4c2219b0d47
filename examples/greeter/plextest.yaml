integration:
  cache_results: true

script:
  build: go build -o bin/greeter .
  binary: bin/greeter
  cache_results: true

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
  # While the image and these files are unchanged, no cluster starts.
  cache_results: true
  setup_inputs: [deploy]

cache:
  # These read nothing but their own files, and the binary or the image.
  inputs:
    scripts/*_test.sh: []
    tests/e2e/*: []
    web: []
