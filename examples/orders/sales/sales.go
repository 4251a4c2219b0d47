// Package sales sums orders up.
package sales

import "database/sql"

// Sold returns how many items of a product were ordered.
func Sold(db *sql.DB, product string) (quantity int, err error) {
	const query = "SELECT coalesce(sum(quantity), 0) FROM orders WHERE product = $1 AND state <> 'cancelled'"
	err = db.QueryRow(query, product).Scan(&quantity)
	return quantity, err
}
