package docker

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"github.com/plextest/plextest/internal/config"
)

func TestDecideRyuk(t *testing.T) {
	t.Setenv(config.EnvName("docker.ryuk"), "")
	for _, c := range []struct{ flag, variable, file, want string }{
		{want: "Ryuk off (the default) " + ryukVariable + "=true"},
		{file: "true", want: "Ryuk on (docker.ryuk, from plextest.yaml:1) " + ryukVariable + "=false"},
		{variable: "false", file: "false", want: "Ryuk on (" + ryukVariable + "=false) " + ryukVariable + "=false"},
		{variable: "1", file: "true", want: "Ryuk off (" + ryukVariable + "=1) " + ryukVariable + "=true"},
		{flag: "--ryuk", variable: "true", want: "Ryuk on (--ryuk) " + ryukVariable + "=false"},
		{flag: "--ryuk=false", variable: "false", file: "true", want: "Ryuk off (--ryuk=false) " + ryukVariable + "=true"},
		{variable: "yes", want: ryukVariable + ` is "yes"; set it to true or false`},
	} {
		dir := t.TempDir()
		text := ""
		if c.file != "" {
			text = "docker: {ryuk: " + c.file + "}"
		}
		if err := os.WriteFile(filepath.Join(dir, config.FileName), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
		flags := pflag.NewFlagSet("", pflag.PanicOnError)
		flags.Bool("ryuk", false, "")
		config.BindFlag(flags, "ryuk", "docker.ryuk")
		_ = flags.Parse(strings.Fields(c.flag))
		loaded, err := config.Load(config.Sources{Cwd: dir, File: config.FileName, Flags: flags})
		if err != nil {
			t.Fatal(err)
		}
		ryuk, err := DecideRyuk(loaded, []string{ryukVariable + "=" + c.variable})
		got := ryuk.String() + " " + ryuk.Env()
		if err != nil {
			got = err.Error()
		}
		if got != c.want {
			t.Errorf("%+v: got %q", c, got)
		}
	}
}
