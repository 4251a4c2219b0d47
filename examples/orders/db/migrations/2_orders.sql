CREATE TABLE orders (
    id serial PRIMARY KEY,
    customer text NOT NULL,
    product text NOT NULL REFERENCES products,
    quantity integer NOT NULL,
    state text NOT NULL DEFAULT 'placed'
);

INSERT INTO orders (customer, product, quantity) VALUES ('ada', 'tea', 2);
