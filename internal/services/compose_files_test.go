package services

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/environ"
)

func TestComposeFilesAreThoseThatComposeWouldRead(t *testing.T) {
	const all = "compose.yaml compose.override.yml a.yaml b.yaml"
	for _, test := range []struct {
		files, named, dotEnv string
		env                  environ.Env
		want                 string
	}{
		{files: "compose.yaml compose.override.yaml compose.override.yml", want: "compose.yaml compose.override.yml"},
		{files: "compose.yml docker-compose.override.yaml", want: "compose.yml docker-compose.override.yaml"},
		{files: all, named: "compose.yaml", env: environ.Env{"COMPOSE_FILE=a.yaml"}, want: "compose.yaml"},
		{files: all, dotEnv: "COMPOSE_FILE=b.yaml", env: environ.Env{"COMPOSE_FILE=a.yaml"}, want: "a.yaml"},
		{files: all, dotEnv: "COMPOSE_FILE=b.yaml" + string(os.PathListSeparator) + "a.yaml # both", want: "b.yaml a.yaml"},
		{
			files:  all,
			dotEnv: "STAGE=b\r\nCOMPOSE_PATH_SEPARATOR=','\r\nexport COMPOSE_FILE=\"${BASE:-a}.yaml,$STAGE.yaml\"\r\n",
			want:   "a.yaml b.yaml",
		},
		{files: all, dotEnv: "# COMPOSE_FILE=a.yaml", want: "compose.yaml compose.override.yml"},
		{files: all, env: environ.Env{"COMPOSE_FILE=gone.yaml"}, want: "correct COMPOSE_FILE, or name the file here"},
		{files: "compose.override.yml", want: "name the file"},
	} {
		c := &config.Config{Root: t.TempDir()}
		for name := range strings.FieldsSeq(test.files) {
			writeIn(t, c.Root, name, "")
		}
		writeIn(t, c.Root, ".env", test.dotEnv)
		var settings config.TierServices
		settings.Compose.File = test.named
		files, err := ComposeFiles(c, settings, test.env)
		got := strings.ReplaceAll(strings.Join(files, " "), c.Root+string(filepath.Separator), "")
		if got != test.want && (err == nil || !strings.HasSuffix(err.Error(), test.want)) {
			t.Errorf("%+v: got %q, %v", test, got, err)
		}
	}
}
