package check

import (
	"fmt"
	"go/ast"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/repo/source"
)

// adviceToTag says how to give a file the integration tag without breaking the build.
func (r *repository) adviceToTag(file *source.File) string {
	tag := r.MarkerTags[0]
	whole, _ := file.Go()
	tagged := whole.Build.And(tag)
	switch dependant := r.untaggedDependant(file, whole); {
	case !tagged.Allows(nil, tagged.Tags()):
		return fmt.Sprintf("its constraint rules out the %s tag, so move that code to a file that has the tag", tag)
	case whole.Name.Name == "main" && !file.IsGoTest() && slices.ContainsFunc(whole.Decls, isMain):
		return "a tag would take this program out of the build, so add the file to this rule's exclude"
	case dependant != nil:
		return fmt.Sprintf("%s depends on it, so a tag here alone would break the build: tag it together with all that depends on it", dependant.Path)
	case whole.BuildLine > 0:
		return fmt.Sprintf("change its constraint to %s", tagged)
	}
	return fmt.Sprintf("put //go:build %s on line 1", tag)
}

// untaggedDependant returns a file that the unit tier builds and that may need this one.
// It goes by names, so it errs towards finding one.
func (r *repository) untaggedDependant(file *source.File, whole *source.GoFile) *source.File {
	built := func(other *source.File) bool {
		return other != file && other.IsGo() && source.BuiltWith(r.UnitTags)(other)
	}
	declared := map[string]bool{}
	for _, name := range whole.Declares() {
		// A method may be all that makes its type fit an interface, so the type counts too.
		for part := range strings.SplitSeq(name, ".") {
			declared[part] = true
		}
	}
	own := source.Imports{r.ImportPath(file.Dir())}
	lastOfPackage := !file.IsGoTest() && !slices.ContainsFunc(r.byDir[file.Dir()], func(other *source.File) bool { return built(other) && !other.IsGoTest() })
	for _, other := range r.files {
		beside := other.Dir() == file.Dir()
		if !built(other) || file.IsGoTest() && (!beside || !other.IsGoTest()) || !beside && !own.UsedBy(other) {
			continue
		}
		if lastOfPackage && own.UsedBy(other) || mentionsAny(other, declared) {
			return other
		}
	}
	return nil
}

func mentionsAny(file *source.File, names map[string]bool) bool {
	whole, _ := file.Go()
	for _, decl := range whole.Decls {
		for node := range ast.Preorder(decl) {
			if name, ok := node.(*ast.Ident); ok && names[name.Name] {
				return true
			}
		}
	}
	return false
}

// clashingTag returns a tag that the integration tier sets, or that it may be advised to
// set, which cannot be set together with this one. With the tag alone, it is the tag itself.
func (r *repository) clashingTag(tag string, hidden []string) string {
	if source.TagsClash(r.files, nil, tag) {
		return tag
	}
	if len(r.IntegrationTags) > 0 && source.TagsClash(r.files, r.IntegrationTags, tag) {
		return strings.Join(r.IntegrationTags, " and ")
	}
	for _, other := range hidden {
		with := func(one string) []string { return append(slices.Clip(r.IntegrationTags), one) }
		if other != tag && !source.TagsClash(r.files, r.IntegrationTags, other) && (source.TagsClash(r.files, with(other), tag) || source.TagsClash(r.files, with(tag), other)) {
			return other
		}
	}
	return ""
}
