openapi: 3.0.3
info: {title: Bookshop, version: "1"}
paths:
  /books:
    get:
      parameters:
        - {name: genre, in: query, required: true, schema: {type: string, enum: [crime, poetry, travel]}}
        - {name: inStock, in: query, required: true, schema: {type: boolean}}
        - {name: sort, in: query, required: true, schema: {type: string, enum: [title, price]}}
      responses:
        "200": {description: The titles of the books that match}
  /books/{isbn}/price:
    get:
      parameters:
        - {name: isbn, in: path, required: true, schema: {type: string}}
        - {name: months, in: query, schema: {type: integer, minimum: 0, maximum: 12}}
      responses:
        "200": {description: "The price in cents, or each month's share of it"}
        "404": {description: No such book}
