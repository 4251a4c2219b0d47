# The kinds, served versions and scopes of Crossplane v2.0.0, with open schemas.
# After a change here, run: sha256sum *.yaml > crds.sha256
---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata: {name: clusterusages.protection.crossplane.io}
spec:
  group: protection.crossplane.io
  names: {kind: ClusterUsage, plural: clusterusages}
  scope: Cluster
  versions:
    - name: v1beta1
      served: true
      storage: true
      schema: {openAPIV3Schema: {type: object, x-kubernetes-preserve-unknown-fields: true}}
      subresources: {status: {}}
---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata: {name: usages.protection.crossplane.io}
spec:
  group: protection.crossplane.io
  names: {kind: Usage, plural: usages}
  scope: Namespaced
  versions:
    - name: v1beta1
      served: true
      storage: true
      schema: {openAPIV3Schema: {type: object, x-kubernetes-preserve-unknown-fields: true}}
      subresources: {status: {}}
