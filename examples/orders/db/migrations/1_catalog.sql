CREATE TABLE products (
    name text PRIMARY KEY,
    cents integer NOT NULL,
    stock integer NOT NULL CHECK (stock >= 0)
);

INSERT INTO products VALUES ('tea', 400, 10), ('cup', 900, 2);
