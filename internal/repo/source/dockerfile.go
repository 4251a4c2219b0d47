package source

import (
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/plextest/plextest/internal/docker/images"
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
	for _, in := range images.Instructions(text) {
		switch operands := in.Words[1:]; strings.ToUpper(in.Words[0]) {
		case "ARG":
			for _, operand := range operands {
				if name, value, set := strings.Cut(operand, "="); set {
					args[name] = strings.Trim(value, `"'`)
				}
			}
		case "FROM":
			if operands = slices.DeleteFunc(operands, func(word string) bool { return strings.HasPrefix(word, "--") }); len(operands) > 0 {
				use(operands[0], in.Line)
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
				use(from, in.Line)
			} else if from == "" && len(operands) > 1 {
				build.Copies = append(build.Copies, operands[:len(operands)-1]...)
			}
		}
	}
	return build
}
