package images

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"mvdan.cc/sh/v3/shell"
)

// stage is a part of a Dockerfile, from one FROM to the next.
type stage struct {
	name string
	// base is what it is FROM, and sources what it copies or mounts from.
	base    string
	sources []string
}

// imagesUsedBy returns the images that building a Dockerfile's target reads. An
// empty target is the last stage. Mistakes are left for the builder to report.
func imagesUsedBy(dockerfile, target string, args map[string]string) []string {
	stages := parseStages(dockerfile, args)
	named := func(among []stage, name string) int {
		return slices.IndexFunc(among, func(s stage) bool { return s.name != "" && strings.EqualFold(s.name, name) })
	}
	var used []string
	visited := map[int]bool{}
	var visit func(int)
	follow := func(reference string, index int) {
		if index >= 0 {
			visit(index)
		} else if reference != "" && reference != "scratch" && !slices.Contains(used, reference) {
			used = append(used, reference)
		}
	}
	visit = func(i int) {
		if i < 0 || i >= len(stages) || visited[i] {
			return
		}
		visited[i] = true
		follow(stages[i].base, named(stages[:i], stages[i].base))
		for _, source := range stages[i].sources {
			index, err := strconv.Atoi(source)
			if err != nil {
				index = named(stages, source)
			}
			follow(source, index)
		}
	}
	if target == "" {
		visit(len(stages) - 1)
	} else {
		visit(named(stages, target))
	}
	return used
}

func parseStages(dockerfile string, args map[string]string) []stage {
	var stages []stage
	globals := map[string]string{}
	expand := func(word string) string {
		word = strings.NewReplacer(`"`, "", "'", "").Replace(word)
		if expanded, err := shell.Expand(word, func(name string) string { return globals[name] }); err == nil {
			return expanded
		}
		return word
	}
	for _, instruction := range Instructions(dockerfile) {
		keyword, operands := strings.ToUpper(instruction.Words[0]), instruction.Words[1:]
		var flags []string
		for len(operands) > 0 && strings.HasPrefix(operands[0], "--") {
			flags, operands = append(flags, operands[0]), operands[1:]
		}
		switch {
		case keyword == "ARG" && len(stages) == 0:
			for _, declaration := range operands {
				name, fallback, hasDefault := strings.Cut(declaration, "=")
				if given, ok := args[name]; ok {
					globals[name] = given
				} else if hasDefault {
					globals[name] = expand(fallback)
				}
			}
		case keyword == "FROM" && len(operands) > 0:
			next := stage{base: expand(operands[0])}
			if len(operands) == 3 && strings.EqualFold(operands[1], "AS") {
				next.name = operands[2]
			}
			stages = append(stages, next)
		case (keyword == "COPY" || keyword == "RUN") && len(stages) > 0:
			current := &stages[len(stages)-1]
			for _, flag := range flags {
				if match := fromFlag.FindStringSubmatch(flag); match != nil {
					current.sources = append(current.sources, expand(match[1]))
				}
			}
		}
	}
	return stages
}

var fromFlag = regexp.MustCompile(`^--(?:mount=(?:.*,)?)?from=([^,]+)`)
