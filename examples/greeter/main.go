// Command greeter greets a name on the command line, or visitors over HTTP.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"net/http"
	"os"
	"os/signal"
	"strings"
	"syscall"
)

func main() {
	listen := flag.String("listen", "", "serve the page on this `address`")
	flag.Parse()
	if *listen == "" {
		fmt.Println(greeting(strings.Join(flag.Args(), " ")))
		return
	}
	// A program that a signal ends leaves no coverage, so main returns on one.
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	go func() { log.Fatal(http.ListenAndServe(*listen, http.HandlerFunc(servePage))) }()
	<-ctx.Done()
}
