// Package config turns plextest.yaml, personal files, the environment and flags into one
// validated struct.
//
// To add a key, add a tagged field to a struct and its default to configs/default.yaml, and
// run go generate ./configs. Its variable, profiles and plextest config follow from that.
package config

import (
	"cmp"
	"path/filepath"
	"strings"
	"time"
)

// FileName is the name of the config file, in the repository's root.
const FileName = "plextest.yaml"

// BaseTier is the fast tier at the base of the pyramid.
const BaseTier = "unit"

// FormatVersion is the newest version of the file that this build reads.
const FormatVersion = 1

// Config is every setting of a run. configs/default.yaml explains each key.
type Config struct {
	Version  int    `yaml:"version"`
	Requires string `yaml:"requires"`

	Jobs           int           `yaml:"jobs"`
	Retries        int           `yaml:"retries"`
	OrderTimeout   time.Duration `yaml:"order_timeout"`
	Split          bool          `yaml:"split"`
	Shard          string        `yaml:"shard"`
	Timings        Path          `yaml:"timings"`
	FailFast       bool          `yaml:"fail_fast"`
	FailOnSkip     bool          `yaml:"fail_on_skip"`
	FailOnFlaky    bool          `yaml:"fail_on_flaky"`
	EnforceBudgets bool          `yaml:"enforce_budgets"`
	JUnit          Path          `yaml:"junit"`
	JSON           Path          `yaml:"json"`
	Markdown       Path          `yaml:"markdown"`
	GoJSON         Path          `yaml:"go_json"`
	HTML           Path          `yaml:"html"`
	JUnitOutput    bool          `yaml:"junit_output"`
	Cover          bool          `yaml:"cover"`
	Cobertura      Path          `yaml:"cobertura"`
	CoverProfile   Path          `yaml:"coverprofile"`

	Cache       Cache       `yaml:"cache"`
	Unit        Unit        `yaml:"unit"`
	Integration Integration `yaml:"integration"`
	Script      Script      `yaml:"script"`
	E2E         E2E         `yaml:"e2e"`
	Fuzz        Fuzz        `yaml:"fuzz"`
	Coverage    Coverage    `yaml:"coverage"`
	Docker      Docker      `yaml:"docker"`
	Preclean    Preclean    `yaml:"preclean"`
	Images      []Image     `yaml:"images"`
	Check       Check       `yaml:"check"`

	Quarantine []QuarantineEntry `yaml:"quarantine"`

	// Exclude holds the directories that every tier leaves out.
	Exclude Globs `yaml:"exclude"`

	Matrix   []MatrixEntry      `yaml:"matrix"`
	Profiles map[string]Overlay `yaml:"profiles"`
	// Profile is the name of the profile that has been applied, if any. A combination is written a+b.
	Profile string `yaml:"-"`

	// Root is the repository's root, and File the config file if there is one.
	Root string `yaml:"-"`
	File string `yaml:"-"`
	// PersonalFiles are the personal files that were read, as they are shown to the user.
	PersonalFiles []string `yaml:"-"`
	// Warnings are about settings that are valid, but probably not what was meant.
	Warnings []string `yaml:"-"`

	sources  Sources
	origins  map[string]Origin
	settings map[string]*setting
	// unexpanded is by tier.
	unexpanded   map[string]error
	slowInMatrix []string
}

// Path is a file name that loading makes absolute: against the root when it
// comes from the config file, and against the working directory otherwise.
type Path string

// Size is a number of bytes, written with a unit, as in 500MB or 10GiB.
type Size int64

// Cache sets the location and size limit of the per-user cache.
type Cache struct {
	Dir         Path     `yaml:"dir"`
	MaxSize     Size     `yaml:"max_size"`
	Reach       string   `yaml:"reach" oneof:"declarations packages"`
	IgnoreEnv   []string `yaml:"ignore_env"`
	IgnoreFiles []string `yaml:"ignore_files"`
	// Inputs holds the files that tests read unseen, by package pattern or script.
	Inputs      map[string][]string `yaml:"inputs"`
	Shared      string              `yaml:"shared"`
	SharedWrite bool                `yaml:"shared_write"`
	MaxAge      time.Duration       `yaml:"max_age"`
	// Trace has no effect. Released configs set it.
	Trace string `yaml:"trace" oneof:"auto always never"`
}

// ReachPackages is the cache.reach under which any edit to an imported package invalidates a result.
const ReachPackages = "packages"

// InCI reports whether the variable CI says that this is a CI job.
func InCI(getenv func(string) string) bool {
	ci := getenv("CI")
	return ci != "" && ci != "false" && ci != "0"
}

// Budget limits a tier and each of its tests. Zero is no limit.
type Budget struct {
	Suite time.Duration `yaml:"suite"`
	Test  time.Duration `yaml:"test"`
}

// GoTier holds the keys that the unit and integration tiers share.
type GoTier struct {
	Packages []string          `yaml:"packages"`
	Exclude  []string          `yaml:"exclude"`
	Flags    []string          `yaml:"flags"`
	Env      map[string]string `yaml:"env"`
	BuildEnv map[string]string `yaml:"build_env"`
	Timeout  time.Duration     `yaml:"timeout"`
	Split    []string          `yaml:"split"`
}

// Unit configures the unit tier.
type Unit struct {
	GoTier   `yaml:",inline"`
	Services `yaml:",inline"`
	Offline  bool   `yaml:"offline"`
	Budget   Budget `yaml:"budget"`
}

// Integration configures the integration tier.
type Integration struct {
	GoTier   `yaml:",inline"`
	Services `yaml:",inline"`
	Tags     []string          `yaml:"tags"`
	AlsoUnit bool              `yaml:"also_unit"`
	Serial   bool              `yaml:"serial"`
	Budget   IntegrationBudget `yaml:"budget"`
}

// IntegrationBudget also limits how long fixtures take to start.
type IntegrationBudget struct {
	Budget   `yaml:",inline"`
	Fixture  time.Duration `yaml:"fixture"`
	Fixtures time.Duration `yaml:"fixtures"`
}

// Abs resolves a path from the config against the repository's root.
func (c *Config) Abs(path string) string { return resolve(c.Root, path) }

func resolve(base, path string) string {
	if filepath.IsAbs(path) {
		return filepath.Clean(path)
	}
	return filepath.Join(base, filepath.FromSlash(path))
}

func (c *Config) warn(warning string) { c.Warnings = append(c.Warnings, warning) }

func (c *Config) validate() error {
	if c.Version != FormatVersion {
		return c.Invalid("version", "this plextest reads version %d, not %d; upgrade plextest or correct the number",
			FormatVersion, c.Version)
	}
	if len(c.Integration.Tags) == 0 && len(c.Integration.Packages) == 0 {
		return c.Invalid("integration.tags", "no tag marks the tier's tests; name one, or set integration.packages")
	}
	return cmp.Or(c.ValidateGlobs("exclude", c.Exclude), c.validateInputs(), c.validateOffline(),
		c.validateDocker(), c.validateScript(), c.validateE2E(), c.validateFuzz(), c.validateCheck(), c.validateQuarantine())
}

// SharedCache returns cache.shared as a URL or an absolute directory, or "" if it is not set.
func (c *Config) SharedCache() string {
	if c.Cache.Shared == "" || strings.Contains(c.Cache.Shared, "://") {
		return c.Cache.Shared
	}
	return c.Abs(expandHome(c.Cache.Shared))
}

// WantsTimeline reports whether one of the requested reports includes the timeline.
func (c *Config) WantsTimeline() bool { return c.JSON != "" || c.HTML != "" }
