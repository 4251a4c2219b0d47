package proc

import (
	"errors"
	"io"
	"os"
	"sync"
)

var pipeBuffers = sync.Pool{New: func() any { return new([64 << 10]byte) }}

// pipe copies a process's output to a writer.
type pipe struct {
	reader *os.File
	copied chan struct{}

	mu     sync.Mutex
	output io.Writer
	err    error
}

func newPipe(output io.Writer) (*pipe, *os.File, error) {
	reader, writer, err := os.Pipe()
	if err != nil {
		return nil, nil, err
	}
	p := &pipe{reader: reader, output: output, copied: make(chan struct{})}
	go p.copy()
	return p, writer, nil
}

func (p *pipe) copy() {
	defer close(p.copied)
	buffer := pipeBuffers.Get().(*[64 << 10]byte)
	defer pipeBuffers.Put(buffer)
	for {
		n, err := p.reader.Read(buffer[:])
		p.deliver(buffer[:n])
		if errors.Is(err, os.ErrDeadlineExceeded) {
			p.drain(buffer[:])
			return
		}
		if err != nil {
			p.reader.Close()
			return
		}
	}
}

// deliver drops what follows a failed write, so that the process never blocks.
func (p *pipe) deliver(data []byte) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.output != nil && p.err == nil && len(data) > 0 {
		_, p.err = p.output.Write(data)
	}
}

// finish delivers what the exited process wrote, without waiting for whoever else
// holds the pipe. What they write from now on is discarded, which spares them a SIGPIPE.
func (p *pipe) finish() error {
	p.awaitCopy()
	go func() { _, _ = io.Copy(io.Discard, p.reader) }()
	p.mu.Lock()
	defer p.mu.Unlock()
	p.output = nil
	return p.err
}

// close does not wait, because on Windows it would wait for a read in progress.
func (p *pipe) close() { go p.reader.Close() }
