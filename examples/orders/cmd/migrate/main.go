// Command migrate applies db/migrations, in order, to the empty database that the PG variables name.
package main

import (
	"database/sql"
	"fmt"
	"log"
	"os"
	"path/filepath"

	_ "github.com/lib/pq"
)

func main() {
	if err := migrate(); err != nil {
		log.Fatal(err)
	}
}

func migrate() error {
	db, err := sql.Open("postgres", "")
	if err != nil {
		return err
	}
	defer db.Close()
	files, err := filepath.Glob("db/migrations/*.sql")
	if err != nil {
		return err
	}
	for _, file := range files {
		statements, err := os.ReadFile(file)
		if err != nil {
			return err
		}
		if _, err := db.Exec(string(statements)); err != nil {
			return fmt.Errorf("%s: %w", file, err)
		}
	}
	return nil
}
