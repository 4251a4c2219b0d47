module example.com/orders

go 1.26.0

require github.com/lib/pq v1.12.0
