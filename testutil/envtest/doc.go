// Package envtest starts a real kube-apiserver and etcd for a test, with CRDs for
// Crossplane v2 and External Secrets. Everything in it needs the build tag "integration".
//
// The built-in CRDs have the real groups, kinds, versions and scopes, but open schemas:
// the server validates and defaults nothing in them. [StartEnvtestWithCRDs] installs
// full ones.
//
// No controller runs. The built-in kinds are cluster-scoped, except those marked with *:
//
//   - apiextensions.crossplane.io (Crossplane 2.0.0): CompositeResourceDefinition,
//     Composition, CompositionRevision, EnvironmentConfig, ManagedResourceActivationPolicy,
//     ManagedResourceDefinition and Usage
//   - ops.crossplane.io: CronOperation, Operation and WatchOperation
//   - pkg.crossplane.io: Configuration, Function, Provider and their revisions,
//     DeploymentRuntimeConfig, ImageConfig and Lock
//   - protection.crossplane.io: ClusterUsage and Usage*
//   - external-secrets.io (External Secrets 1.0.0): ExternalSecret*, PushSecret*,
//     SecretStore*, and the Cluster form of each
package envtest
