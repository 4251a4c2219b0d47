// Package hugepages asks Linux for huge pages for the start of the heap, where it
// gives them only on request. In a virtual machine, faulting in small ones can take
// a quarter of a short run.
//
// It does so as it initialises, and imports next to nothing, so that Go initialises it first.
package hugepages
