package doctor

import (
	"cmp"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"time"

	"github.com/plextest/plextest/internal/runner"
)

const answerTimeout = 20 * time.Second

var versionNumber = regexp.MustCompile(`v?\d+\.\d+(\.\d+)?`)

// program looks for a command on PATH and, given arguments, asks it for its version.
func (e *examination) program(name, cure string, versionArgs ...string) Need {
	path, err := exec.LookPath(name)
	if err != nil {
		return Need{name, Missing, "not on PATH", cure}
	}
	if len(versionArgs) == 0 {
		return Need{Name: name, Status: OK, Found: path}
	}
	answer, problem := e.ask(append([]string{path}, versionArgs...))
	if problem != "" {
		return Need{name, Missing, problem, cure}
	}
	return Need{Name: name, Status: OK, Found: strings.TrimSpace(versionNumber.FindString(answer) + " " + path)}
}

// ask runs a command outside the repository, whose go.mod could start a download.
func (e *examination) ask(args []string, moreEnv ...string) (answer, problem string) {
	var stdout, stderr strings.Builder
	exit, err := runner.Exec(e.ctx, runner.Command{
		Args: args, Dir: os.TempDir(), Env: append(e.env[:len(e.env):len(e.env)], moreEnv...),
		Stdout: &stdout, Output: &stderr, Timeout: answerTimeout,
	})
	switch {
	case err != nil:
		return "", args[0] + " does not start: " + err.Error()
	case exit.TimedOut:
		return "", args[0] + " did not answer within " + answerTimeout.String()
	case !exit.OK():
		firstLine, _, _ := strings.Cut(strings.TrimSpace(stderr.String()+stdout.String()), "\n")
		return "", args[0] + " fails: " + cmp.Or(firstLine, exit.Status)
	}
	return stdout.String(), ""
}
