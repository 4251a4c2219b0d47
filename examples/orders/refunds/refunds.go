// Package refunds undoes orders.
package refunds

import "database/sql"

// Cancel cancels a placed order, and returns how many items it was for.
func Cancel(db *sql.DB, order int) (quantity int, err error) {
	const query = "UPDATE orders SET state = 'cancelled' WHERE id = $1 AND state = 'placed' RETURNING quantity"
	err = db.QueryRow(query, order).Scan(&quantity)
	return quantity, err
}
