// Package customers looks after customers' data.
package customers

import "database/sql"

// Forget deletes a customer's orders, and returns how many there were.
func Forget(db *sql.DB, customer string) (orders int, err error) {
	const query = "WITH gone AS (DELETE FROM orders WHERE customer = $1 RETURNING id) SELECT count(*) FROM gone"
	err = db.QueryRow(query, customer).Scan(&orders)
	return orders, err
}
