package services

import (
	"context"
	"fmt"
	"regexp"
	"strings"

	"github.com/moby/moby/api/types/container"

	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/proc"
)

// logTail is how many lines of each service's log are shown.
const logTail = "20"

// takenPort matches the ways in which engines refuse to bind a port.
var takenPort = regexp.MustCompile(
	`:(\d+)(?:/\w+)?(?: failed: port is already allocated|: (?:bind: )?address already in use|: bind: Only one usage)`)

// explain says why compose up failed, and what to do about it.
func (p *project) explain(ctx context.Context, failed *proc.CommandError, log string) error {
	if match := takenPort.FindStringSubmatch(failed.Output); match != nil {
		return fault.Environment("port %s is taken, so compose cannot publish a service on it\n"+
			"Stop what listens there, or give the service only its own port under ports "+
			"and pass ${{ compose.SERVICE.PORT }} to the tests in %s.env.\nwhole log: %s",
			match[1], p.settings.Tier, log)
	}
	for _, finished := range []bool{false, true} {
		for _, c := range p.containers {
			// A service that ended well is often a migration that others wait for, so it is blamed last.
			cause := c.trouble()
			if cause != "" && finished == c.finished() && (!finished || !failed.Exit.TimedOut) {
				tail := p.logs(ctx, "--tail", logTail, c.service)
				return fault.Environment("the service %s %s\n%swhole log: %s", c.service, cause, tail, p.saveLogs(ctx))
			}
		}
	}
	if failed.Exit.TimedOut {
		return fault.Environment("the services were not healthy within %s; "+
			"mend their health checks, or raise %s.setup_timeout\n%swhole log: %s",
			p.settings.SetupTimeout, p.settings.Tier, p.logs(ctx, "--tail", logTail), log)
	}
	lines := strings.Split(strings.TrimSpace(failed.Output), "\n")
	return fault.Environment("compose could not start the services: %s\n%swhole log: %s",
		strings.TrimSpace(lines[len(lines)-1]), failed.Output, log)
}

func (c serviceContainer) finished() bool {
	return c.state.Status == container.StateExited && c.state.ExitCode == 0
}

// trouble says what is wrong with a container, with the cure, or nothing.
func (c serviceContainer) trouble() string {
	switch health := c.state.Health; {
	case c.finished():
		return "exited at once; give it a command that stays, " +
			"or have another service depend on it with service_completed_successfully"
	case c.state.Status == container.StateExited, c.state.Restarting:
		return fmt.Sprintf("exited with status %d; mend what its log shows", c.state.ExitCode)
	case health != nil && health.Status == container.Unhealthy:
		cause := "is unhealthy; mend what its log shows, or give its healthcheck more retries or a start_period"
		if len(health.Log) > 0 {
			last := health.Log[len(health.Log)-1]
			cause += fmt.Sprintf("\nits last health check exited with status %d: %s",
				last.ExitCode, strings.TrimSpace(last.Output))
		}
		return cause
	}
	return ""
}

// logs returns what compose logs prints, which is its own complaint if it fails.
func (p *project) logs(ctx context.Context, args ...string) string {
	var text strings.Builder
	command := p.invoke(append([]string{"logs", "--no-color"}, args...)...)
	command.Output = &text
	_, err := proc.Exec(ctx, command)
	debuglog.Dropped(err, "read the services' logs")
	return text.String()
}

// saveLogs returns the file that holds every service's whole log, or why there is none.
func (p *project) saveLogs(ctx context.Context) string {
	file, err := p.Cache.NewLog(p.settings.Tier + ".services")
	if err == nil {
		defer file.Close()
		command := p.invoke("logs", "--no-color", "--timestamps")
		command.Output = file
		_, err = proc.Exec(ctx, command)
	}
	if err != nil {
		return "not saved: " + err.Error()
	}
	return file.Name()
}

func (p *project) showLogs(ctx context.Context) {
	for line := range strings.Lines(p.logs(ctx, "--tail", logTail)) {
		p.Emit.Note("compose: %s", strings.TrimRight(line, "\r\n"))
	}
	p.Emit.Note("compose: the services' whole logs: %s", p.saveLogs(ctx))
}
