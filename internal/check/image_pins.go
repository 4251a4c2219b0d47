package check

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/bmatcuk/doublestar/v4"
	"github.com/distribution/reference"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/repo/source"
)

var imagePinsRule = Rule{
	Name:    "image-pins",
	Doc:     "In the files under paths, no image is untagged or latest, and each has one version.",
	checker: imagePins{},
}

type imagePins struct {
	Ignore []string `yaml:"ignore" doc:"Images that need no pin, as NAME or NAME:TAG, with * for any text."`
}

func (imagePins) Validate(c *config.Config, key string, rule *config.Rule) error {
	if rule.Enabled && len(rule.Paths) == 0 {
		return c.Invalid(key+".paths", "name the files whose images must be pinned, such as [Dockerfile, tests/e2e]")
	}
	return nil
}

// image is a reference taken apart, with its name as docker shows it.
type image struct{ name, tag, digest string }

// parseImage fails for anything that holds a variable or is no reference at all.
func parseImage(text string) (image, bool) {
	// The digest is cut off by hand, since its algorithm need not be linked in.
	text, digest, _ := strings.Cut(text, "@")
	named, err := reference.ParseNormalizedNamed(text)
	if err != nil {
		return image{}, false
	}
	parsed := image{name: reference.FamiliarName(named), digest: digest}
	if tagged, ok := named.(reference.Tagged); ok {
		parsed.tag = tagged.Tag()
	}
	return parsed, true
}

// versionBeside shows the digest only where the tag does not tell the two apart.
func (i image) versionBeside(other image) string {
	if i.digest == "" || i.tag != "" && i.tag != other.tag {
		return i.tag
	}
	return i.tag + "@" + i.digest
}

// agrees allows a digest beside a tag in one place and not in another.
func (i image) agrees(other image) bool {
	if i.digest != "" && other.digest != "" {
		return i.digest == other.digest
	}
	return i.tag == other.tag
}

type pin struct {
	image
	file *source.File
	line int
}

func (r imagePins) run(p *pass) {
	var mutex sync.Mutex
	pins := map[string][]pin{}
	p.each(func(file *source.File) bool { return slices.Contains(imageLanguages, file.Language()) }, func(file *source.File) {
		for _, use := range imageUses(p, file) {
			found, ok := parseImage(use.text)
			if !ok || !r.needsPin(p, found) {
				continue
			}
			if found.digest == "" && (found.tag == "" || found.tag == "latest") {
				problem := map[string]string{"": "has no tag", "latest": "follows the latest release"}[found.tag]
				p.report(file, use.line, fmt.Sprintf("the image %s %s", use.text, problem), "pin a version, as in "+found.name+":VERSION")
			} else if ignored, _ := p.ignored(file, p.rule, use.line); !ignored {
				mutex.Lock()
				pins[found.name] = append(pins[found.name], pin{found, file, use.line})
				mutex.Unlock()
			}
		}
	})
	for _, uses := range pins {
		reportOtherVersions(p, uses)
	}
}

func (r imagePins) needsPin(p *pass, found image) bool {
	builtHere := slices.ContainsFunc(p.config.Images, func(built config.Image) bool {
		own, _ := parseImage(built.Name)
		return own.name == found.name && cmp.Or(own.tag, "latest") == cmp.Or(found.tag, "latest")
	})
	return found.name != "scratch" && !builtHere && !slices.ContainsFunc(r.Ignore, func(pattern string) bool {
		// With the slashes gone, * stands for any text.
		flatten := strings.NewReplacer("/", " ").Replace
		return doublestar.MatchUnvalidated(flatten(pattern), flatten(found.name)) ||
			doublestar.MatchUnvalidated(flatten(pattern), flatten(found.name+":"+found.tag))
	})
}

// reportOtherVersions takes the version in most use, or else the first, for the right one.
func reportOtherVersions(p *pass, uses []pin) {
	slices.SortFunc(uses, func(a, b pin) int { return cmp.Or(cmp.Compare(a.file.Path, b.file.Path), cmp.Compare(a.line, b.line)) })
	counts := map[string]int{}
	for _, use := range uses {
		counts[cmp.Or(use.tag, use.digest)]++
	}
	usual := slices.MaxFunc(uses, func(a, b pin) int {
		return cmp.Or(cmp.Compare(counts[cmp.Or(a.tag, a.digest)], counts[cmp.Or(b.tag, b.digest)]),
			cmp.Compare(len(a.digest), len(b.digest)))
	})
	for _, use := range uses {
		if !use.agrees(usual.image) {
			p.report(use.file, use.line, fmt.Sprintf("the image %s is at %s here, but at %s in %s:%d",
				use.name, use.versionBeside(usual.image), usual.versionBeside(use.image), usual.file.Path, usual.line), "use one version")
		}
	}
}
