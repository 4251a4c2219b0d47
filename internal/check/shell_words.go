package check

import (
	"path"
	"regexp"
	"slices"
	"strings"

	"mvdan.cc/sh/v3/syntax"
)

// textOf removes quotes. A variable becomes its default if it has one, or
// else $NAME. Anything else that is unknown until run time becomes $_.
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
	defaulting = []syntax.ParExpOperator{
		syntax.DefaultUnset, syntax.DefaultUnsetOrNull, syntax.AssignUnset, syntax.AssignUnsetOrNull,
	}
	// wrappers maps each command that runs another command to its flags that take a value.
	wrappers = map[string][]string{
		"env": {"-u", "-C"}, "exec": {"-a"}, "command": nil, "time": {"-f", "-o"}, "nohup": nil, "setsid": nil,
		"nice": {"-n"}, "stdbuf": nil, "sudo": {"-u", "-g"}, "timeout": {"-s", "-k"}, "xargs": {"-I", "-n", "-P"},
	}
	wrapperArgument = regexp.MustCompile(`^(-|\w+=)`)
)

// commandOf returns the words of a call, without leading wrappers such as env and timeout.
func commandOf(call *syntax.CallExpr) []string {
	var words []string
	for _, word := range call.Args {
		words = append(words, textOf(word.Parts))
	}
	for len(words) > 0 {
		name := path.Base(words[0])
		valued, wraps := wrappers[name]
		onlyLooksUp := name == "command" && len(words) > 1 && strings.EqualFold(words[1], "-v")
		if !wraps || onlyLooksUp {
			break
		}
		words = words[1:]
		for len(words) > 1 && wrapperArgument.MatchString(words[0]) {
			if slices.Contains(valued, words[0]) {
				words = words[1:]
			}
			words = words[1:]
		}
		if name == "timeout" && len(words) > 0 {
			words = words[1:]
		}
	}
	return words
}
