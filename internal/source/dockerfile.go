package source

import (
	"os"
	"slices"
	"strconv"
	"strings"
)

// Build is what a Dockerfile starts from.
type Build struct {
	Bases []Base
	// Copies are the paths that it takes from the build context.
	Copies []string
}

// Base is an image that FROM or COPY --from names, with the defaults of the
// build arguments filled in. One that has no default stays as $NAME.
type Base struct {
	Image string
	Line  int
}

// ParseDockerfile reads the ARG, FROM and COPY instructions.
func ParseDockerfile(text string) Build {
	var build Build
	var stages []string
	args := map[string]string{}
	use := func(image string, line int) {
		image = os.Expand(image, func(expr string) string {
			name, fallback, hasFallback := strings.Cut(expr, ":-")
			if value := args[name]; value != "" {
				return value
			} else if hasFallback {
				return fallback
			}
			return "$" + name
		})
		if _, err := strconv.Atoi(image); err != nil && !slices.Contains(stages, strings.ToLower(image)) {
			build.Bases = append(build.Bases, Base{image, line})
		}
	}
	for _, in := range instructions(text) {
		switch operands := in.words[1:]; strings.ToUpper(in.words[0]) {
		case "ARG":
			for _, operand := range operands {
				if name, value, set := strings.Cut(operand, "="); set {
					args[name] = strings.Trim(value, `"'`)
				}
			}
		case "FROM":
			if operands = slices.DeleteFunc(operands, func(word string) bool { return strings.HasPrefix(word, "--") }); len(operands) > 0 {
				use(operands[0], in.line)
			}
			if len(operands) == 3 {
				stages = append(stages, strings.ToLower(operands[2]))
			}
		case "COPY":
			from := ""
			for ; len(operands) > 0 && strings.HasPrefix(operands[0], "--"); operands = operands[1:] {
				if value, ok := strings.CutPrefix(operands[0], "--from="); ok {
					from = value
				}
			}
			// A bare word may be a later stage, or a context that the command line names.
			if strings.ContainsAny(from, ":/$") {
				use(from, in.line)
			} else if from == "" && len(operands) > 1 {
				build.Copies = append(build.Copies, operands[:len(operands)-1]...)
			}
		}
	}
	return build
}

type instruction struct {
	words []string
	line  int
}

// instructions joins continued lines, and drops comments and here-documents.
func instructions(text string) []instruction {
	var all []instruction
	continued, terminator := false, ""
	for i, line := range strings.Split(text, "\n") {
		line = strings.TrimSpace(line)
		if terminator != "" {
			if line == terminator {
				terminator = ""
			}
			continue
		}
		words := strings.Fields(strings.TrimSuffix(line, `\`))
		if len(words) == 0 || line[0] == '#' {
			continue
		}
		if continued {
			all[len(all)-1].words = append(all[len(all)-1].words, words...)
		} else {
			all = append(all, instruction{words, i + 1})
		}
		continued = strings.HasSuffix(line, `\`)
		for _, word := range words {
			if marker, ok := strings.CutPrefix(word, "<<"); ok && !strings.HasPrefix(marker, "<") {
				terminator = strings.Trim(marker, `-"'`)
			}
		}
	}
	return all
}
