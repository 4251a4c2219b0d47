package cluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/proc"
	"github.com/plextest/plextest/internal/spelling"
	"github.com/plextest/plextest/internal/textfile"
)

// Existing is a cluster that the user provides.
type Existing struct {
	Context string
	// Kubeconfig is a value for KUBECONFIG that selects the context.
	Kubeconfig string
}

type kubeconfig struct {
	APIVersion     string                  `yaml:"apiVersion"`
	Kind           string                  `yaml:"kind"`
	CurrentContext string                  `yaml:"current-context"`
	Contexts       []struct{ Name string } `yaml:"contexts,omitempty"`
}

// Isolated writes to scratch a kubeconfig that has no cluster, and returns its path.
func Isolated(scratch string) (string, error) { return writeKubeconfig(scratch, "") }

func writeKubeconfig(scratch, context string) (string, error) {
	file := filepath.Join(scratch, kubeconfigFile)
	data, err := yaml.Marshal(kubeconfig{APIVersion: "v1", Kind: "Config", CurrentContext: context})
	return file, errors.Join(err, os.WriteFile(file, data, 0o600))
}

// OpenExisting selects the configured context. The user's files stay as they are:
// a file in scratch comes before them.
func OpenExisting(c *config.Config, scratch string) (Existing, error) {
	existing, err := FindExisting(c)
	if err != nil {
		return existing, err
	}
	selector, err := writeKubeconfig(scratch, existing.Context)
	existing.Kubeconfig = selector + string(os.PathListSeparator) + existing.Kubeconfig
	return existing, err
}

// FindExisting finds the configured context, and writes nothing.
func FindExisting(c *config.Config) (Existing, error) {
	files := kubeconfigFiles(c)
	wanted := c.E2E.Cluster.Context
	var contexts []string
	current := ""
	for _, file := range files {
		data, err := os.ReadFile(file)
		if errors.Is(err, os.ErrNotExist) && c.E2E.Cluster.Kubeconfig == "" {
			continue
		}
		var parsed kubeconfig
		if err == nil {
			err = yaml.Unmarshal(textfile.Decode(data), &parsed)
		}
		if err != nil {
			return Existing{}, fault.Environment("cannot read the kubeconfig %s: %w", file, err)
		}
		current = cmp.Or(current, parsed.CurrentContext)
		for _, context := range parsed.Contexts {
			contexts = append(contexts, context.Name)
		}
	}
	where := strings.Join(files, " and ")
	wanted = cmp.Or(wanted, current)
	if wanted == "" {
		return Existing{}, fault.WithCure(fault.Usage("%s has no current context", where),
			fmt.Sprintf("set e2e.cluster.context to one of %q", contexts))
	}
	if !slices.Contains(contexts, wanted) {
		return Existing{}, fault.Usage("e2e.cluster.context: there is no context %q in %s%s", wanted, where,
			cmp.Or(spelling.Hint(wanted, contexts), fmt.Sprintf("; name one of %q", contexts)))
	}
	return Existing{Context: wanted, Kubeconfig: strings.Join(files, string(os.PathListSeparator))}, nil
}

// kubeconfigFiles returns the named file, or else those that kubectl would read.
func kubeconfigFiles(c *config.Config) []string {
	home, _ := os.UserHomeDir()
	if named := c.E2E.Cluster.Kubeconfig; named != "" {
		if rest, found := strings.CutPrefix(named, "~/"); found {
			return []string{filepath.Join(home, rest)}
		}
		return []string{c.Abs(named)}
	}
	var files []string
	for _, file := range filepath.SplitList(cmp.Or(os.Getenv("KUBECONFIG"), filepath.Join(home, ".kube", "config"))) {
		if absolute, err := filepath.Abs(file); err == nil && file != "" {
			files = append(files, absolute)
		}
	}
	return files
}

// Reach asks the API server for its version, if the machine has kubectl, so that
// a cluster that is down is not mistaken for failing tests.
func (e Existing) Reach(ctx context.Context, env environ.Env) error {
	if _, err := exec.LookPath("kubectl"); err != nil {
		return nil
	}
	err := proc.Check(ctx, proc.Command{
		Args: []string{"kubectl", "get", "--raw=/version", "--request-timeout=20s"}, Env: env, Timeout: nodeCommandTimeout,
	})
	if err != nil {
		return fault.Environment("the cluster of context %q does not answer; start it, or correct e2e.cluster\n%w",
			e.Context, err)
	}
	return nil
}
