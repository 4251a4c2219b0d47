package main

import (
	"fmt"
	"html"
	"net/http"
)

const page = `<!doctype html>
<title>Greeter</title>
<h1>%s</h1>
<form><label>Name <input name="name"></label> <button>Greet</button></form>
`

func servePage(w http.ResponseWriter, r *http.Request) {
	fmt.Fprintf(w, page, html.EscapeString(greeting(r.FormValue("name"))))
}
