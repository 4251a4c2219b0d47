# Only what differs from the defaults belongs here; plextest init --defaults lists them.
version: 1

# The unit tier tests the module example.test/shop.

# No integration tests were found. Start each one's file with //go:build integration.

script:
  # Holds 3 script tests.
  dir: scripts

check:
  rules:
    # More rules; plextest check --rule NAME tries one out.
    # white-box: {}
    # package-tests: {}
    # integration-style: {}
