# The assembled node holds the control plane only: no kube-proxy and no DNS.
kind: Cluster
apiVersion: kind.x-k8s.io/v1alpha4
networking:
  kubeProxyMode: none
kubeadmConfigPatches:
- |
  kind: InitConfiguration
  skipPhases: [preflight, addon/kube-proxy, addon/coredns]
- |
  kind: ClusterConfiguration
  imageRepository: localhost/kubernetes
