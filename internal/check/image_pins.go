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

// The rule needs paths. In Dockerfiles it reads FROM, COPY --from and RUN --mount=from. In YAML it reads keys
// that end in image, Helm's repository with its tag, and docker:// actions. In Go it reads names that end in
// Image, WithImage, and testcontainers' Run. In shell scripts and Makefiles it reads variables that end in
// IMAGE or IMG, and docker's run, create and pull. The config's own images need no pin.
var imagePinsRule = Rule{
	Name:    "image-pins",
	Doc:     "In the files under paths, no image is untagged or latest, and each has one version.",
	checker: imagePins{},
}

type imagePins struct {
	Ignore []string `yaml:"ignore"`
}

func (imagePins) keyDocs() map[string]string {
	return map[string]string{
		"ignore": "Images that need no pin, as NAME or NAME:TAG, with * for any text.",
	}
}

func (imagePins) Validate(c *config.Config, key string, rule *config.Rule) error {
	if rule.Enabled && len(rule.Paths) == 0 {
		return c.Invalid(key+".paths", "name the files whose images must be pinned, such as [Dockerfile, tests/e2e]")
	}
	return nil
}

// image is a parsed image reference. Its name is the short form that docker shows.
type image struct{ name, tag, digest string }

// parseImage fails for text that contains a variable or is not a valid reference.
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

// versionBeside returns i's version, with the digest only if the tag does not distinguish i from other.
func (i image) versionBeside(other image) string {
	tagDiffers := i.tag != "" && i.tag != other.tag
	if i.digest == "" || tagDiffers {
		return i.tag
	}
	return i.tag + "@" + i.digest
}

// agrees compares digests if both images have one, and tags otherwise.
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
	canUseImages := func(file *source.File) bool { return slices.Contains(imageLanguages, file.Language()) }
	p.each(canUseImages, func(file *source.File) {
		for _, use := range imageUses(p, file) {
			found, ok := parseImage(use.text)
			if !ok || !r.needsPin(p, found) {
				continue
			}
			if found.digest == "" && (found.tag == "" || found.tag == "latest") {
				problem := "the image " + use.text + " has no tag"
				if found.tag == "latest" {
					problem = "the image " + use.text + " follows the latest release"
				}
				p.report(file, use.line, problem, "pin a version, as in "+found.name+":VERSION")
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
		// Without slashes, * matches any text.
		flatten := strings.NewReplacer("/", " ").Replace
		return doublestar.MatchUnvalidated(flatten(pattern), flatten(found.name)) ||
			doublestar.MatchUnvalidated(flatten(pattern), flatten(found.name+":"+found.tag))
	})
}

// reportOtherVersions assumes that the most common version is the right one. In a tie the first wins.
func reportOtherVersions(p *pass, uses []pin) {
	slices.SortFunc(uses, func(a, b pin) int {
		return cmp.Or(cmp.Compare(a.file.Path, b.file.Path), cmp.Compare(a.line, b.line))
	})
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
			problem := fmt.Sprintf("the image %s is at %s here, but at %s in %s:%d",
				use.name, use.versionBeside(usual.image), usual.versionBeside(use.image), usual.file.Path, usual.line)
			p.report(use.file, use.line, problem, "use one version")
		}
	}
}
