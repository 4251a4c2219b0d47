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
		return dependant.Path + " depends on it, so a tag here alone would break the build: " +
			"tag it together with all that depends on it"
	case whole.BuildLine > 0:
		return fmt.Sprintf("change its constraint to %s", tagged)
	}
	return fmt.Sprintf("put //go:build %s on line 1", tag)
}

// untaggedDependant returns a file that the unit tier builds and that may need this one.
// It compares only identifiers, so it can return a false positive.
func (r *repository) untaggedDependant(file *source.File, whole *source.GoFile) *source.File {
	built := func(other *source.File) bool {
		return other != file && other.IsGo() && source.BuiltWith(r.UnitTags)(other)
	}
	declared := map[string]bool{}
	for _, name := range whole.Declares() {
		// A type may need the method to implement an interface, so uses of the type count too.
		for part := range strings.SplitSeq(name, ".") {
			declared[part] = true
		}
	}
	own := source.Imports{r.ImportPath(file.Dir())}
	builtCode := func(other *source.File) bool { return built(other) && !other.IsGoTest() }
	lastOfPackage := !file.IsGoTest() && !slices.ContainsFunc(r.byDir[file.Dir()], builtCode)
	canSee := func(other *source.File) bool {
		sameDir := other.Dir() == file.Dir()
		if file.IsGoTest() {
			return sameDir && other.IsGoTest()
		}
		return sameDir || own.UsedBy(other)
	}
	for _, other := range r.files {
		if !built(other) || !canSee(other) {
			continue
		}
		if (lastOfPackage && own.UsedBy(other)) || mentionsAny(other, declared) {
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

// clashingTag returns a tag that cannot be set together with tag, from the integration tier's
// tags or the hidden ones. If tag breaks the build by itself, it returns tag.
func (r *repository) clashingTag(tag string, hidden []string) string {
	if source.TagsClash(r.files, nil, tag) {
		return tag
	}
	if len(r.IntegrationTags) > 0 && source.TagsClash(r.files, r.IntegrationTags, tag) {
		return strings.Join(r.IntegrationTags, " and ")
	}
	with := func(one string) []string { return append(slices.Clip(r.IntegrationTags), one) }
	for _, other := range hidden {
		if other == tag || source.TagsClash(r.files, r.IntegrationTags, other) {
			continue
		}
		if source.TagsClash(r.files, with(other), tag) || source.TagsClash(r.files, with(tag), other) {
			return other
		}
	}
	return ""
}
