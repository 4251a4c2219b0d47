// Package cart places orders.
package cart

import "database/sql"

// Place orders a product, and returns the order's number.
func Place(db *sql.DB, customer, product string, quantity int) (order int, err error) {
	const query = "INSERT INTO orders (customer, product, quantity) VALUES ($1, $2, $3) RETURNING id"
	err = db.QueryRow(query, customer, product, quantity).Scan(&order)
	return order, err
}
