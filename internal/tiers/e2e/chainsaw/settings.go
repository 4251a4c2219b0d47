package chainsaw

import (
	"cmp"
	"errors"
	"io"
	"os"
	"path"
	"path/filepath"
	"strings"

	"github.com/spf13/pflag"
	"go.yaml.in/yaml/v3"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/textfile"
)

// Settings are the parts of Chainsaw's Configuration and flags that span tests.
// Each process sees one test, so plextest has to honour them itself.
type Settings struct {
	// Parallel is how many tests may run at once. Zero is one per CPU.
	Parallel int
	FailFast bool
	// Namespace is one that every test shares, and that each process deletes.
	Namespace string
	// Ignored is a chainsaw-config.yaml that is not a Configuration.
	Ignored string

	// listed are the directories of chainsaw-config.yaml.
	listed           []string
	configFile       string
	flags            []string
	testFile         string
	fullName         bool
	include, exclude namePattern
	selects          bool
}

// options are flat in a v1alpha1 Configuration and grouped in v1alpha2.
type options struct {
	TestFile string `yaml:"testFile"`
	FullName bool   `yaml:"fullName"`
	Include  string `yaml:"includeTestRegex"`
	Exclude  string `yaml:"excludeTestRegex"`
	Parallel int    `yaml:"parallel"`
	FailFast bool   `yaml:"failFast"`
}

type configuration struct {
	Flat      options   `yaml:",inline"`
	Discovery options   `yaml:"discovery"`
	Execution options   `yaml:"execution"`
	Namespace yaml.Node `yaml:"namespace"`
}

// LoadSettings reads the Configuration that applies and e2e.chainsaw.flags.
func LoadSettings(c *config.Config) (*Settings, error) {
	s := &Settings{flags: c.E2E.Chainsaw.Flags}
	spec, err := s.readConfiguration(c)
	if err != nil {
		return nil, err
	}
	var namespace struct{ Name string }
	if spec.Namespace.Decode(&namespace) != nil {
		namespace.Name = spec.Namespace.Value
	}
	flags := pflag.NewFlagSet("chainsaw", pflag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.ParseErrorsAllowlist.UnknownFlags = true
	flags.IntVar(&s.Parallel, "parallel", cmp.Or(spec.Execution.Parallel, spec.Flat.Parallel), "")
	flags.BoolVar(&s.FailFast, "fail-fast", spec.Execution.FailFast || spec.Flat.FailFast, "")
	flags.StringVar(&s.Namespace, "namespace", namespace.Name, "")
	flags.StringVar(&s.testFile, "test-file", cmp.Or(spec.Discovery.TestFile, spec.Flat.TestFile, defaultTestFile), "")
	flags.BoolVar(&s.fullName, "full-name", spec.Discovery.FullName || spec.Flat.FullName, "")
	include := flags.String("include-test-regex", cmp.Or(spec.Discovery.Include, spec.Flat.Include), "")
	exclude := flags.String("exclude-test-regex", cmp.Or(spec.Discovery.Exclude, spec.Flat.Exclude), "")
	selector := flags.String("selector", "", "")
	if err := flags.Parse(s.flags); err != nil {
		return nil, fault.Usage("%s: e2e.chainsaw.flags: %w", c.Origin("e2e.chainsaw.flags"), err)
	}
	if len(c.E2E.Suites) == 0 {
		s.listed, err = ListedDirs(c, c.E2E.Dir)
		if err != nil {
			return nil, err
		}
	}
	s.selects = *selector != ""
	s.Parallel = max(0, s.Parallel)
	s.include, err = compilePattern(*include)
	if err == nil {
		s.exclude, err = compilePattern(*exclude)
	}
	if err != nil {
		return nil, fault.Usage("Chainsaw's test regex in its Configuration or e2e.chainsaw.flags: %w", err)
	}
	return s, nil
}

// defaultConfiguration is the file that Chainsaw reads in its working directory.
const defaultConfiguration = ".chainsaw.yaml"

// Notes returns a note for each file whose effect on a run a user might not expect.
func (s *Settings) Notes(c *config.Config, suites []Suite) (notes []string) {
	if len(s.listed) > 0 {
		manifest := path.Join(c.E2E.Dir, ManifestName)
		notes = append(notes, "only the Chainsaw suites in the folders that "+manifest+" lists are run")
	} else if s.Ignored != "" {
		notes = append(notes, s.Ignored+" is not a Chainsaw Configuration, so it is not passed on")
	}
	seen := map[string]bool{}
	for _, suite := range suites {
		for dir := suite.Dir; !seen[dir]; dir = path.Dir(dir) {
			seen[dir] = true
			file := path.Join(dir, defaultConfiguration)
			if _, err := os.Stat(c.Abs(file)); err == nil && c.Abs(file) != s.configFile {
				notes = append(notes, file+" is not used, since a run has one Chainsaw Configuration; "+
					"to use it, name it in e2e.chainsaw.config")
			}
		}
	}
	return notes
}

func (s *Settings) readConfiguration(c *config.Config) (configuration, error) {
	if named := c.E2E.Chainsaw.Config; named != "" {
		spec, err := readConfiguration(c.Abs(named))
		if err != nil {
			return spec, fault.Usage("%s: e2e.chainsaw.config: %s: %w", c.Origin("e2e.chainsaw.config"), named, err)
		}
		s.configFile = c.Abs(named)
		return spec, nil
	}
	dir := c.Abs(c.E2E.Dir)
	candidates := []string{
		filepath.Join(dir, ManifestName),
		c.Abs(defaultConfiguration),
		filepath.Join(dir, defaultConfiguration),
	}
	for _, file := range candidates {
		switch spec, err := readConfiguration(file); {
		case err == nil:
			s.configFile = file
			return spec, nil
		case errors.Is(err, errNotConfiguration):
			s.Ignored = cmp.Or(s.Ignored, repo.Rel(c.Root, file))
		case !errors.Is(err, os.ErrNotExist):
			return spec, fault.Usage("%s: %w", repo.Rel(c.Root, file), err)
		}
	}
	return configuration{}, nil
}

var errNotConfiguration = errors.New(
	"not a Chainsaw Configuration: want kind: Configuration and an apiVersion of " + apiGroup + "v1alpha2")

func readConfiguration(file string) (spec configuration, err error) {
	data, err := os.ReadFile(file)
	if err != nil {
		return spec, err
	}
	documents, err := textfile.ParseYAML(string(textfile.Decode(data)))
	if err != nil {
		return spec, err
	}
	var manifest struct {
		APIVersion string `yaml:"apiVersion"`
		Kind       string
		Spec       yaml.Node
	}
	if len(documents) == 0 {
		return spec, errNotConfiguration
	}
	err = documents[0].Decode(&manifest)
	if err != nil || manifest.Kind != "Configuration" || !strings.HasPrefix(manifest.APIVersion, apiGroup) {
		return spec, errNotConfiguration
	}
	err = manifest.Spec.Decode(&spec)
	return spec, err
}

// Selects reports whether the user's include and exclude regexes let a test run.
func (s *Settings) Selects(test Test) bool {
	name := test.Name
	if s.fullName {
		name = fullName(test)
	}
	levels := strings.Split("chainsaw/"+name, "/")
	included := s.include == nil || s.include.matches(levels, true)
	excluded := s.exclude.matches(levels, false)
	return test.Unreadable != "" || (included && !excluded)
}

// ConfigFile returns the absolute path of the config file that Chainsaw is given, if any.
func (s *Settings) ConfigFile() string { return s.configFile }
