//go:build integration

package envtest

import (
	"bufio"
	"bytes"
	"embed"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path"
	"slices"

	apiextensionsv1 "k8s.io/apiextensions-apiserver/pkg/apis/apiextensions/v1"
	"k8s.io/apimachinery/pkg/util/yaml"

	"github.com/plextest/plextest/testutil/internal/checksums"
)

const manifestName = "crds.sha256"

//go:embed testdata/crds
var embedded embed.FS

type crd = apiextensionsv1.CustomResourceDefinition

// loadCRDs returns the built-in CRDs and those in dirs. Of two with one name, the later wins.
func loadCRDs(dirs []string) ([]*crd, error) {
	byName := map[string]*crd{}
	builtIn, err := fs.Sub(embedded, "testdata/crds")
	if err == nil {
		err = addDir(byName, builtIn)
	}
	if err != nil {
		return nil, fmt.Errorf("load the built-in CRDs: %w", err)
	}
	for _, dir := range dirs {
		if err := addDir(byName, os.DirFS(dir)); err != nil {
			return nil, fmt.Errorf("load the CRDs in %s: %w", dir, err)
		}
	}
	return slices.Collect(maps.Values(byName)), nil
}

func addDir(byName map[string]*crd, fsys fs.FS) error {
	files, err := checksums.Read(fsys, manifestName, func(name string) bool {
		return slices.Contains([]string{".yaml", ".yml", ".json"}, path.Ext(name))
	})
	if err != nil {
		return fmt.Errorf("%w\nif the files are as you want them, run in that folder: sha256sum *.yaml > %s",
			err, manifestName)
	}
	if len(files) == 0 {
		return errors.New("the folder has no .yaml, .yml or .json file")
	}
	for _, file := range files {
		crds, err := decodeCRDs(file.Content)
		if err != nil {
			return fmt.Errorf("%s: %w", file.Name, err)
		}
		for _, definition := range crds {
			byName[definition.Name] = definition
		}
	}
	return nil
}

func decodeCRDs(content []byte) ([]*crd, error) {
	var crds []*crd
	documents := yaml.NewYAMLReader(bufio.NewReader(bytes.NewReader(content)))
	for {
		document, err := documents.Read()
		if errors.Is(err, io.EOF) {
			break
		}
		var definition *crd
		if err == nil {
			err = yaml.Unmarshal(document, &definition)
		}
		switch {
		case err != nil:
			return nil, err
		case definition == nil: // only comments
		case definition.GroupVersionKind() != apiextensionsv1.SchemeGroupVersion.WithKind("CustomResourceDefinition"):
			return nil, fmt.Errorf("found a %q of %q: keep only CRDs of %s in this folder",
				definition.Kind, definition.APIVersion, apiextensionsv1.SchemeGroupVersion)
		default:
			crds = append(crds, definition)
		}
	}
	if len(crds) == 0 {
		return nil, errors.New("the file holds no CRD")
	}
	return crds, nil
}
