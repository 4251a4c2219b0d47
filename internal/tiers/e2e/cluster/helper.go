package cluster

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"strings"

	kind "sigs.k8s.io/kind/pkg/cluster"
	"sigs.k8s.io/kind/pkg/cluster/nodeutils"
	kinderrors "sigs.k8s.io/kind/pkg/errors"
	kindexec "sigs.k8s.io/kind/pkg/exec"
	"sigs.k8s.io/kind/pkg/log"
)

// HelperCommand is the hidden first argument that makes plextest serve one call.
// The kind library takes no context and reads the process's environment, so it
// runs in a process that can be given an engine, and be ended.
const HelperCommand = "__call-kind"

// call is one use of the kind library.
type call struct {
	Verb       string `json:"verb"`
	Cluster    string `json:"cluster"`
	Kubeconfig string `json:"kubeconfig,omitempty"`
	NodeImage  string `json:"node_image,omitempty"`
	// Path is a kind config to create from, an archive to load or a directory for logs.
	Path string `json:"path,omitempty"`
}

const (
	verbCreate = "create"
	verbLoad   = "load"
	verbLogs   = "logs"
)

// Serve makes the call that follows HelperCommand, and prints its progress.
func Serve(args []string, out io.Writer) error {
	var c call
	err := json.Unmarshal([]byte(strings.Join(args, " ")), &c)
	// With an empty name or kubeconfig, kind would use the user's own cluster or file.
	incomplete := c.Cluster == "" || (c.Verb == verbCreate && c.Kubeconfig == "")
	if err != nil || incomplete {
		return fmt.Errorf("%s is for plextest's own use", HelperCommand)
	}
	err = c.make(kind.NewProvider(kind.ProviderWithDocker(), kind.ProviderWithLogger(kindLog{out: out})))
	if failed := kindexec.RunErrorForError(err); failed != nil {
		_, _ = out.Write(failed.Output)
	}
	if several := kinderrors.Errors(err); len(several) > 0 {
		return several[0]
	}
	return err
}

func (c call) make(provider *kind.Provider) error {
	switch c.Verb {
	case verbCreate:
		// Retained nodes still have their logs after a failure.
		options := []kind.CreateOption{
			kind.CreateWithKubeconfigPath(c.Kubeconfig), kind.CreateWithNodeImage(c.NodeImage), kind.CreateWithRetain(true),
		}
		if c.Path != "" {
			options = append(options, kind.CreateWithConfigFile(c.Path))
		}
		return provider.Create(c.Cluster, options...)
	case verbLoad:
		return c.load(provider)
	case verbLogs:
		return provider.CollectLogs(c.Cluster, c.Path)
	}
	return fmt.Errorf("kind has no call named %q", c.Verb)
}

func (c call) load(provider *kind.Provider) error {
	nodes, err := provider.ListInternalNodes(c.Cluster)
	if err != nil {
		return err
	}
	var loads []func() error
	for _, node := range nodes {
		loads = append(loads, func() error {
			archive, err := os.Open(c.Path)
			if err != nil {
				return err
			}
			defer archive.Close()
			return nodeutils.LoadImageArchive(node, archive)
		})
	}
	return kinderrors.AggregateConcurrent(loads)
}

// kindLog prints what the kind command would, without its debugging levels.
type kindLog struct {
	out   io.Writer
	level log.Level
}

func (l kindLog) V(level log.Level) log.InfoLogger { return kindLog{l.out, level} }
func (l kindLog) Enabled() bool                    { return l.level == 0 }
func (l kindLog) Warn(message string)              { l.Info(message) }
func (l kindLog) Error(message string)             { l.Info(message) }
func (l kindLog) Warnf(format string, a ...any)    { l.Infof(format, a...) }
func (l kindLog) Errorf(format string, a ...any)   { l.Infof(format, a...) }
func (l kindLog) Infof(format string, a ...any)    { l.Info(fmt.Sprintf(format, a...)) }

func (l kindLog) Info(message string) {
	if l.Enabled() {
		fmt.Fprintln(l.out, strings.TrimSuffix(message, "\n"))
	}
}
