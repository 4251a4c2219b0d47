package check

import (
	"path"
	"regexp"
	"slices"
	"strings"

	"mvdan.cc/sh/v3/syntax"
)

// wordsOf removes quotes. A variable becomes its default if it has one, or
// else $NAME, and anything else that only a run can tell becomes $_.
func wordsOf(words []*syntax.Word) []string {
	texts := make([]string, len(words))
	for i, word := range words {
		texts[i] = textOf(word.Parts)
	}
	return texts
}

func textOf(parts []syntax.WordPart) string {
	var text strings.Builder
	for _, part := range parts {
		switch part := part.(type) {
		case *syntax.Lit:
			text.WriteString(strings.TrimPrefix(part.Value, `\`))
		case *syntax.SglQuoted:
			text.WriteString(part.Value)
		case *syntax.DblQuoted:
			text.WriteString(textOf(part.Parts))
		case *syntax.ParamExp:
			if part.Exp != nil && part.Exp.Word != nil && slices.Contains(defaulting, part.Exp.Op) {
				text.WriteString(textOf(part.Exp.Word.Parts))
			} else if part.Param != nil {
				text.WriteString("$" + part.Param.Value)
			}
		default:
			text.WriteString("$_")
		}
	}
	return text.String()
}

var (
	defaulting = []syntax.ParExpOperator{syntax.DefaultUnset, syntax.DefaultUnsetOrNull, syntax.AssignUnset, syntax.AssignUnsetOrNull}
	// wrappers run the command that follows them. Each has its flags that take a value.
	wrappers = map[string][]string{
		"env": {"-u", "-C"}, "exec": {"-a"}, "command": nil, "time": {"-f", "-o"}, "nohup": nil, "setsid": nil,
		"nice": {"-n"}, "stdbuf": nil, "sudo": {"-u", "-g"}, "timeout": {"-s", "-k"}, "xargs": {"-I", "-n", "-P"},
	}
	wrapperArgument = regexp.MustCompile(`^(-|\w+=)`)
)

// withoutWrappers returns the command that env, timeout and their like go on to run.
func withoutWrappers(words []string) []string {
	for len(words) > 0 {
		name := path.Base(words[0])
		valued, wraps := wrappers[name]
		if !wraps || name == "command" && len(words) > 1 && strings.EqualFold(words[1], "-v") {
			break
		}
		for words = words[1:]; len(words) > 1 && wrapperArgument.MatchString(words[0]); words = words[1:] {
			if slices.Contains(valued, words[0]) {
				words = words[1:]
			}
		}
		if name == "timeout" && len(words) > 0 {
			words = words[1:]
		}
	}
	return words
}
