# The kinds, served versions and scopes of Crossplane v2.0.0, with open schemas.
# After a change here, run: sha256sum *.yaml > crds.sha256
---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata: {name: cronoperations.ops.crossplane.io}
spec:
  group: ops.crossplane.io
  names: {kind: CronOperation, plural: cronoperations}
  scope: Cluster
  versions:
    - name: v1alpha1
      served: true
      storage: true
      schema: {openAPIV3Schema: {type: object, x-kubernetes-preserve-unknown-fields: true}}
      subresources: {status: {}}
---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata: {name: operations.ops.crossplane.io}
spec:
  group: ops.crossplane.io
  names: {kind: Operation, plural: operations}
  scope: Cluster
  versions:
    - name: v1alpha1
      served: true
      storage: true
      schema: {openAPIV3Schema: {type: object, x-kubernetes-preserve-unknown-fields: true}}
      subresources: {status: {}}
---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata: {name: watchoperations.ops.crossplane.io}
spec:
  group: ops.crossplane.io
  names: {kind: WatchOperation, plural: watchoperations}
  scope: Cluster
  versions:
    - name: v1alpha1
      served: true
      storage: true
      schema: {openAPIV3Schema: {type: object, x-kubernetes-preserve-unknown-fields: true}}
      subresources: {status: {}}
