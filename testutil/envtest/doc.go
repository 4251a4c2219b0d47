// Package envtest starts a real kube-apiserver and etcd for a test, with CRDs for
// Crossplane v2 and External Secrets. Everything in it needs the build tag "integration".
//
// The built-in CRDs have the real groups, kinds, versions and scopes, but open schemas:
// the server validates and defaults nothing in them. [StartEnvtestWithCRDs] installs
// full ones.
package envtest
