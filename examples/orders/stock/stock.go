// Package stock keeps count of the products.
package stock

import "database/sql"

// Take removes items from the shelf, and returns how many are left.
func Take(db *sql.DB, product string, quantity int) (left int, err error) {
	const query = "UPDATE products SET stock = stock - $2 WHERE name = $1 RETURNING stock"
	err = db.QueryRow(query, product, quantity).Scan(&left)
	return left, err
}
