// Package payments records payments.
package payments

import "database/sql"

// Pay marks a placed order as paid, and returns who paid.
func Pay(db *sql.DB, order int) (customer string, err error) {
	const query = "UPDATE orders SET state = 'paid' WHERE id = $1 AND state = 'placed' RETURNING customer"
	err = db.QueryRow(query, order).Scan(&customer)
	return customer, err
}
