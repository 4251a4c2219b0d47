# Several services in one repository. Each tests itself, with a database container if
# it likes, and an untagged module named integration tests their images together.
# Replace app and the services' names with your own.
version: 1

unit:
  # A package that starts a database takes a few seconds.
  budget: {test: 10s}

integration:
  # The folder marks these tests, not a tag.
  tags: []
  packages: [./integration/...]

images:
  - name: app/backend:integration
    dockerfile: backend/Dockerfile
    labels: &built {app.test.kind: integration-image}
  - name: app/gateway:integration
    dockerfile: gateway/Dockerfile
    labels: *built
  - name: app/game:integration
    dockerfile: game/Dockerfile
    labels: *built

preclean:
  # The second label marks containers that a service under test starts by itself.
  labels: [org.testcontainers=true, app.backend=1]
  image_labels: [app.test.kind=integration-image]

check:
  rules:
    # The services' own tests import testcontainers with no tag.
    integration-tag: false
    package-tests:
      exclude: [integration]
    integration-style:
      # Besides the integration module, this takes each service's tests that start a container.
      paths: ['**/*.go']
