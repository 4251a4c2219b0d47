package services

import (
	"net"
	"sync/atomic"
	"testing"
	"time"
)

func TestAPortAnswersOnceAConnectionStaysOpen(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	// Like the engine's proxy, it closes the connections that come before the service listens.
	var accepted atomic.Int64
	go func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			if accepted.Add(1) > 2 {
				_, _ = conn.Read(make([]byte, 1))
			}
			conn.Close()
		}
	}()
	address := listener.Addr().String()
	running := func() bool { return false }
	if !awaitAnswer(t.Context(), address, time.Minute, running) || accepted.Load() < 3 {
		t.Errorf("the wait ended after %d connections", accepted.Load())
	}
	listener.Close()
	if awaitAnswer(t.Context(), address, time.Millisecond, running) {
		t.Error("a closed port answered")
	}
	if !awaitAnswer(t.Context(), address, time.Hour, func() bool { return true }) {
		t.Error("a service that has exited was blamed for its port")
	}
}
