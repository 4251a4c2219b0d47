// Package compat holds only tests: whatever was written for or by an earlier release must keep working.
// Each release has a folder in testdata, named after its commit. That release's binary wrote the files
// there, or they list what its help and schema say, so they are never regenerated.
package compat
