// Package compat holds only tests: whatever was written for or by the first
// release must keep working. That release's binary wrote the files in testdata,
// or they list what its help and schema say, so they are never regenerated.
package compat
