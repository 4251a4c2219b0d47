// Command greeter greets a name on the command line, or visitors over HTTP.
package main

import (
	"flag"
	"fmt"
	"log"
	"net/http"
	"strings"
)

func main() {
	listen := flag.String("listen", "", "serve the page on this `address`")
	flag.Parse()
	if *listen != "" {
		log.Fatal(http.ListenAndServe(*listen, http.HandlerFunc(servePage)))
	}
	fmt.Println(greeting(strings.Join(flag.Args(), " ")))
}
