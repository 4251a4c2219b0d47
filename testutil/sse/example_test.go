package sse

import (
	"context"
	"fmt"
)

func Example() {
	server := NewServer()
	capture, err := NewCapture(context.Background(), server.URL, server.PublicKey)
	if err != nil {
		panic(err)
	}
	defer func() { _ = capture.Close() }()

	_ = server.Send(Envelope{ID: "1", Event: "created", Data: []byte("shop")})
	_ = server.SendRaw("id: 2\ndata: nobody signed this\n\n")
	server.Close()

	for envelope := range capture.Events() {
		fmt.Println(envelope)
	}
	fmt.Println(<-capture.Errors())
	// Output:
	// {ID: "1", Event: "created", Data: "shop"}
	// sse: rejected event "message" with id "2": no signature field
}
