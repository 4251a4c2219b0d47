package docker

import (
	"cmp"
	"regexp"
)

// The labels by which things on an engine are told apart.
const (
	// SessionLabel holds TESTCONTAINERS_SESSION_ID on all that testcontainers makes.
	SessionLabel = "org.testcontainers.sessionId"
	// DashedSessionLabel is its spelling in the Node and Python libraries.
	DashedSessionLabel = "org.testcontainers.session-id"
	// ImageProjectLabel and ImageNameLabel are stamped on the images that
	// plextest builds. Containers and child images inherit them.
	ImageProjectLabel = "plextest.image.project"
	ImageNameLabel    = "plextest.image.name"
)

// SessionOf returns the testcontainers session that labels name, if any.
func SessionOf(labels map[string]string) string {
	return cmp.Or(labels[SessionLabel], labels[DashedSessionLabel])
}

// RunID names one run of plextest: plextest-PROJECT-RANDOM.
type RunID string

var sessionOfRun = regexp.MustCompile(`^(plextest-([0-9a-f]+)-[0-9a-z]+)(?:-[0-9]+)?$`)

// RunOf returns the run that handed out a session, or nothing for any other session.
func RunOf(session string) RunID {
	if match := sessionOfRun.FindStringSubmatch(session); match != nil {
		return RunID(match[1])
	}
	return ""
}

// Project returns the id of the project that the run tested.
func (id RunID) Project() string {
	if match := sessionOfRun.FindStringSubmatch(string(id)); match != nil {
		return match[2]
	}
	return ""
}

// SessionEnv returns the variable that makes testcontainers label things with a session.
func SessionEnv(session string) string { return "TESTCONTAINERS_SESSION_ID=" + session }
