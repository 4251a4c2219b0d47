# A workspace of modules that is deployed to Kubernetes. Integration tests sit beside
# the code under one build tag, and Chainsaw and Playwright test the deployed whole.
# Replace app, APP_ and the tracker's pattern with your own names.
version: 1

integration:
  # Packages run side by side, as under go test -tags=integration ./...
  serial: false

# Without an engine the fixtures would skip, and the job would pass having tested nothing.
docker:
  required: true

# No e2e key is needed: the folders that tests/e2e/chainsaw-config.yaml lists are run,
# and the Playwright folder is found.

images:
  # The server that the suites share. It has no shell, and starts at /entrypoint.
  - name: app:e2e
    args: {COMPONENT: app}
    tiers: [e2e]
  # Add each image that is built from a Dockerfile beside its suite:
  # - {name: 'app:e2e-signer', dockerfile: tests/e2e/signer/Dockerfile, tiers: [e2e]}

check:
  rules:
    placeholders: true
    no-identifiers:
      pattern: '\b(REQ|STORY)-[0-9]+\b'
    image-pins:
      paths: ['**/*.go', tests/e2e]
      # The images of single suites are built here, so they have no version.
      ignore: ['app:e2e-*']
    containers:
      gates:
        # Any other command does not exist in the image, so the Pod would never start.
        - name: shared image
          image: app:e2e
          command: [/entrypoint]
          exempt_skipped: true
        # With a database, the server exits unless it also has an object store...
        - name: object store
          paths: ['tests/e2e/**/chainsaw-test.yaml']
          sets: APP_DSN
          also_sets:
            - APP_ACTIONS_OBJECT_STORE_BUCKET
            - APP_ACTIONS_CALLBACK_BASE_URL
            - APP_S3_ENDPOINT
            - APP_S3_REGION
            - APP_S3_ACCESS_KEY
            - APP_S3_SECRET_KEY
            - APP_S3_USE_PATH_STYLE
            - APP_S3_ALLOW_INSECURE_ENDPOINT
        # ...and a signer, whose certificates it reads from disk.
        - name: signer
          paths: ['tests/e2e/**/chainsaw-test.yaml']
          sets: APP_DSN
          also_sets:
            - APP_ACCESS_SIGNER_ENDPOINT
            - APP_ACCESS_CALLBACK_BASE_URL
            - APP_ACCESS_SIGNER_CLIENT_CERT
            - APP_ACCESS_SIGNER_CLIENT_KEY
            - APP_ACCESS_SIGNER_SERVER_CA
          mounts: [/etc/app/access-signer]
