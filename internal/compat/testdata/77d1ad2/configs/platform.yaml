# A workspace of modules that is deployed to Kubernetes. Integration tests sit beside
# the code under one build tag, and Chainsaw and Playwright test the deployed whole.
# Replace app, APP_ and the tracker's pattern with your own names.
version: 1

e2e:
  # One line for each area; Chainsaw suites in the folders below it are found.
  suites:
    - tests/e2e/smoke

images:
  # The server that the suites share. It has no shell, and starts at /entrypoint.
  - name: app:e2e
    tiers: [e2e]

check:
  rules:
    no-identifiers:
      pattern: '\b(REQ|STORY)-[0-9]+\b'
    image-pins:
      paths: ['**/*.go', tests/e2e]
      # Images that single suites build for themselves.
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
