apiVersion: chainsaw.kyverno.io/v1alpha2
kind: Configuration
metadata:
  name: greeter
spec:
  timeouts:
    apply: 30s
    assert: 90s
    cleanup: 90s
    exec: 30s
