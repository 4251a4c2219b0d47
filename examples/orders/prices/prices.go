// Package prices sets prices.
package prices

import "database/sql"

// Discount lowers a product's price, and returns the new one in cents.
func Discount(db *sql.DB, product string, percent int) (cents int, err error) {
	const query = "UPDATE products SET cents = cents * (100 - $2) / 100 WHERE name = $1 RETURNING cents"
	err = db.QueryRow(query, product, percent).Scan(&cents)
	return cents, err
}
