// Package billing works out what orders cost.
package billing

import "database/sql"

// Total returns the price of an order, in cents.
func Total(db *sql.DB, order int) (cents int, err error) {
	const query = "SELECT quantity * cents FROM orders JOIN products ON product = name WHERE id = $1"
	err = db.QueryRow(query, order).Scan(&cents)
	return cents, err
}
