package chainsaw

import (
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"go.yaml.in/yaml/v3"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/textfile"
)

// ManifestName is the file in e2e.dir that is a Configuration, or a project's own list of directories.
const ManifestName = "chainsaw-config.yaml"

// ListedDirs returns the directories that the chainsaw-config.yaml in dir lists, as paths
// from the root. It returns none if the file is missing, is a Configuration or has no list.
// Chainsaw has no format for this, so a list counts if it is under a key such as testDirs
// and one of its entries is a directory.
func ListedDirs(c *config.Config, dir string) ([]string, error) {
	file := filepath.Join(c.Abs(dir), ManifestName)
	if _, err := readConfiguration(file); !errors.Is(err, errNotConfiguration) {
		return nil, nil
	}
	data, err := os.ReadFile(file)
	if err != nil {
		return nil, err
	}
	documents, err := textfile.ParseYAML(string(textfile.Decode(data)))
	if err != nil {
		return nil, fault.Usage("%s: %w", repo.Rel(c.Root, file), err)
	}
	find := func(entry *yaml.Node) string {
		for _, candidate := range []string{filepath.Join(c.Abs(dir), entry.Value), c.Abs(entry.Value)} {
			if info, err := os.Stat(candidate); err == nil && info.IsDir() {
				return repo.Rel(c.Root, candidate)
			}
		}
		return ""
	}
	var dirs []string
	for _, list := range listsIn(documents...) {
		if !slices.ContainsFunc(list, func(entry *yaml.Node) bool { return find(entry) != "" }) {
			continue
		}
		for _, entry := range list {
			found := find(entry)
			if found == "" {
				return nil, fault.Usage("%s:%d: there is no folder %s; create it, or take it off the list",
					repo.Rel(c.Root, file), entry.Line, entry.Value)
			}
			dirs = append(dirs, found)
		}
	}
	return dirs, nil
}

// suiteListKey keeps a list of fixtures or of excluded directories from being mistaken for the suites.
var suiteListKey = regexp.MustCompile(
	`(?i)^(tests?|e2e|suite|context|include)?[-_]?(dirs|directories|folders|paths|suites|contexts|tests|include)$`)

// listsIn returns the lists of strings that are at the top level or under a key for suites.
func listsIn(nodes ...*yaml.Node) (lists [][]*yaml.Node) {
	notString := func(entry *yaml.Node) bool { return entry.Kind != yaml.ScalarNode || entry.Value == "" }
	for _, node := range nodes {
		if node.Kind == yaml.SequenceNode && !slices.ContainsFunc(node.Content, notString) {
			lists = append(lists, node.Content)
		}
		for i := 1; node.Kind == yaml.MappingNode && i < len(node.Content); i += 2 {
			value := node.Content[i]
			if value.Kind == yaml.MappingNode || suiteListKey.MatchString(node.Content[i-1].Value) {
				lists = append(lists, listsIn(value)...)
			}
		}
	}
	return lists
}
