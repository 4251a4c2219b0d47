package watch

// IsSource reports whether a file is of a kind that people edit, and that tests and services rarely write.
func IsSource(path string) bool { return isSource(path) }
