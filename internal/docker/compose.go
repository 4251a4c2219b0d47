package docker

// The labels that Compose puts on what it creates. plextest names a project after its run.
const (
	ComposeProjectLabel = "com.docker.compose.project"
	ComposeServiceLabel = "com.docker.compose.service"
)
