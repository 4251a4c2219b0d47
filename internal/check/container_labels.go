package check

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"mvdan.cc/sh/v3/syntax"

	"github.com/plextest/plextest/internal/repo/source"
)

// The label has to be one of preclean.labels. The rule reads docker and podman's run and create commands in
// script tests and Go tests, the Docker SDK's ContainerCreate, and dockertest. It accepts flags that are known
// only at run time. It does not see the labels that a container inherits from its image.
var containerLabelsRule = Rule{
	Name:        "container-labels",
	Doc:         "A container that a test starts has a label by which preclean finds it.",
	OnByDefault: true,
	checker:     containerLabels{},
}

type containerLabels struct{}

// containerStart is a place that starts a container other than through testcontainers, which labels its own.
type containerStart struct {
	line int
	// labels are NAME or NAME=VALUE. A $ marks what is known only at run time.
	labels []string
}

func (containerLabels) run(p *pass) {
	hasScripts := len(p.scriptTests()) > 0 || p.config.Script.Bats
	scriptDir := p.relative(p.config.Script.Dir)
	isTest := func(file *source.File) bool {
		if file.IsGo() {
			return file.ServesTests() || p.InIntegrationTier(file)
		}
		// The folder's other scripts may as well be for development, unless their names say otherwise.
		isShellTest := file.Language() == source.Shell && strings.Contains(file.Name(), "test")
		return hasScripts && isShellTest && file.Under(scriptDir)
	}
	wanted := p.config.Preclean.Labels
	cure := "give it a label, and add that to preclean.labels"
	if len(wanted) > 0 {
		cure = fmt.Sprintf("label it %s, or add a label of its own to preclean.labels", wanted[len(wanted)-1])
	}
	p.each(isTest, func(file *source.File) {
		for _, start := range containerStarts(p, file) {
			if len(start.labels) == 0 {
				p.report(file, start.line, "a test starts a container with no label, so preclean cannot find it", cure)
			} else if !slices.ContainsFunc(start.labels, func(label string) bool { return mayMatch(label, wanted) }) {
				p.report(file, start.line, "a test starts a container with no label that is in preclean.labels", cure)
			}
		}
	})
}

// mayMatch gives the benefit of the doubt to a name or value that is known only at run time.
func mayMatch(label string, wanted []string) bool {
	name, value, _ := strings.Cut(label, "=")
	return strings.Contains(name, "$") || slices.ContainsFunc(wanted, func(want string) bool {
		wantName, wantValue, exact := strings.Cut(want, "=")
		return name == wantName && (!exact || value == wantValue || strings.Contains(value, "$"))
	})
}

func containerStarts(p *pass, file *source.File) []containerStart {
	if file.IsGo() {
		// Most test files never mention an engine, and need not be parsed.
		if text, _ := file.Text(); !mentionsEngine.MatchString(text) {
			return nil
		}
		if whole, err := file.Go(); !whole.Build.Ignored() && p.readable(file, err) {
			return startsInGo(whole)
		}
	} else if script, err := file.Shell(); p.readable(file, err) {
		return startsInShell(script)
	}
	return nil
}

func startsInShell(script *syntax.File) (starts []containerStart) {
	syntax.Walk(script, func(node syntax.Node) bool {
		if call, ok := node.(*syntax.CallExpr); ok {
			if args, ok := argumentsOfRun(commandOf(call)); ok {
				starts = append(starts, containerStart{line: int(call.Pos().Line()), labels: labelsIn(args)})
			}
		}
		return true
	})
	return starts
}

// argumentsOfRun returns what follows docker run or docker create, if words are such a command.
func argumentsOfRun(words []string) (args []string, ok bool) {
	if len(words) == 0 || !slices.Contains([]string{"docker", "podman", "$DOCKER"}, path.Base(words[0])) {
		return nil, false
	}
	args = words[1:]
	if len(args) > 0 && args[0] == "container" {
		args = args[1:]
	}
	if len(args) < 2 || (args[0] != "run" && args[0] != "create") {
		return nil, false
	}
	return args[1:], true
}

// labelsIn returns the labels in the arguments of docker run. What follows the image is the container's command.
func labelsIn(args []string) (labels []string) {
	for i := 0; i < len(args); i++ {
		flag, value, joined := strings.Cut(args[i], "=")
		if !strings.HasPrefix(flag, "-") {
			mayBeFlags := strings.HasPrefix(flag, "$") && !imageName.MatchString(flag) && i < len(args)-1
			if mayBeFlags && !strings.ContainsAny(args[i], ":/") {
				labels = append(labels, "$")
			}
			break
		}
		if !joined && !switchesOfRun.MatchString(flag) && i+1 < len(args) {
			i++
			value = args[i]
		}
		switch flag {
		case "-l", "--label":
			labels = append(labels, value)
		case "--label-file":
			labels = append(labels, "$")
		}
	}
	return labels
}
