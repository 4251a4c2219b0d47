package proc

// IsolationHelper is the hidden command with which plextest calls RunIsolated.
const IsolationHelper = "internal-offline"

// Isolation gives each process that is started under it a network of its own, which has only a loopback.
type Isolation struct {
	// helper is a program that answers IsolationHelper. It sets the network up from inside.
	helper string
	// unprivileged adds a user namespace, in which any user may make a network namespace.
	unprivileged bool
}

// wrap returns the arguments that run a command through the helper.
func (i *Isolation) wrap(args []string) []string {
	if i == nil {
		return args
	}
	return append([]string{i.helper, IsolationHelper}, args...)
}
