openapi: 3.0.3
info: {title: Every style and body type, version: "1"}
paths:
  /simple/{one}/{list}/{pairs}:
    get:
      responses: {"204": {description: Done}}
      parameters:
        - {name: one, in: path, required: true, schema: {type: string}}
        - {name: list, in: path, required: true, schema: {$ref: "#/components/schemas/Numbers"}}
        - {name: pairs, in: path, required: true, schema: {$ref: "#/components/schemas/Colour"}}
  /simple-exploded/{list}/{pairs}:
    get:
      responses: {"204": {description: Done}}
      parameters:
        - {name: list, in: path, required: true, explode: true, schema: {$ref: "#/components/schemas/Numbers"}}
        - {name: pairs, in: path, required: true, explode: true, schema: {$ref: "#/components/schemas/Colour"}}
  /label/{one}/{list}/{pairs}:
    get:
      responses: {"204": {description: Done}}
      parameters:
        - {name: one, in: path, required: true, style: label, schema: {type: integer}}
        - {name: list, in: path, required: true, style: label, schema: {$ref: "#/components/schemas/Numbers"}}
        - {name: pairs, in: path, required: true, style: label, schema: {$ref: "#/components/schemas/Colour"}}
  /label-exploded/{list}/{pairs}:
    get:
      responses: {"204": {description: Done}}
      parameters:
        - {name: list, in: path, required: true, style: label, explode: true, schema: {$ref: "#/components/schemas/Numbers"}}
        - {name: pairs, in: path, required: true, style: label, explode: true, schema: {$ref: "#/components/schemas/Colour"}}
  /matrix/{one}/{list}/{pairs}:
    get:
      responses: {"204": {description: Done}}
      parameters:
        - {name: one, in: path, required: true, style: matrix, schema: {type: integer}}
        - {name: list, in: path, required: true, style: matrix, schema: {$ref: "#/components/schemas/Numbers"}}
        - {name: pairs, in: path, required: true, style: matrix, schema: {$ref: "#/components/schemas/Colour"}}
  /matrix-exploded/{list}/{pairs}:
    get:
      responses: {"204": {description: Done}}
      parameters:
        - {name: list, in: path, required: true, style: matrix, explode: true, schema: {$ref: "#/components/schemas/Numbers"}}
        - {name: pairs, in: path, required: true, style: matrix, explode: true, schema: {$ref: "#/components/schemas/Colour"}}
  /form:
    get:
      responses: {"204": {description: Done}}
      parameters:
        - {name: one, in: query, required: true, schema: {type: string}}
        - {name: list, in: query, required: true, explode: false, schema: {$ref: "#/components/schemas/Numbers"}}
        - {name: pairs, in: query, required: true, explode: false, schema: {$ref: "#/components/schemas/Colour"}}
  /form-exploded:
    get:
      responses: {"204": {description: Done}}
      parameters:
        - {name: list, in: query, required: true, schema: {$ref: "#/components/schemas/Numbers"}}
        - {name: pairs, in: query, required: true, schema: {$ref: "#/components/schemas/Colour"}}
  /space:
    get:
      responses: {"204": {description: Done}}
      parameters:
        - {name: list, in: query, required: true, style: spaceDelimited, explode: false, schema: {$ref: "#/components/schemas/Numbers"}}
        - {name: pairs, in: query, required: true, style: spaceDelimited, explode: false, schema: {$ref: "#/components/schemas/Colour"}}
  /pipe:
    get:
      responses: {"204": {description: Done}}
      parameters:
        - {name: list, in: query, required: true, style: pipeDelimited, explode: false, schema: {$ref: "#/components/schemas/Numbers"}}
        - {name: pairs, in: query, required: true, style: pipeDelimited, explode: false, schema: {$ref: "#/components/schemas/Colour"}}
  /deep:
    get:
      responses: {"204": {description: Done}}
      parameters:
        - {name: pairs, in: query, required: true, style: deepObject, explode: true, schema: {$ref: "#/components/schemas/Colour"}}
  /reserved:
    get:
      responses: {"204": {description: Done}}
      parameters:
        - {name: one, in: query, required: true, allowReserved: true, schema: {type: string}}
        - {name: flag, in: query, required: true, schema: {type: boolean}}
  /content:
    get:
      responses: {"204": {description: Done}}
      parameters:
        - name: pairs
          in: query
          required: true
          content: {application/json: {schema: {$ref: "#/components/schemas/Colour"}}}
  /headers:
    get:
      responses: {"204": {description: Done}}
      parameters:
        - {name: X-One, in: header, required: true, schema: {type: string}}
        - {name: X-List, in: header, required: true, schema: {$ref: "#/components/schemas/Numbers"}}
        - {name: X-Pairs, in: header, required: true, schema: {$ref: "#/components/schemas/Colour"}}
        - {name: X-Exploded, in: header, required: true, explode: true, schema: {$ref: "#/components/schemas/Colour"}}
  /cookies:
    get:
      responses: {"204": {description: Done}}
      parameters:
        - {name: one, in: cookie, required: true, schema: {type: string}}
        - {name: list, in: cookie, required: true, explode: false, schema: {$ref: "#/components/schemas/Numbers"}}
  /json:
    post:
      responses: {"204": {description: Done}}
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/Note"}}}
    patch:
      responses: {"204": {description: Done}}
      requestBody:
        required: true
        content: {application/merge-patch+json: {schema: {$ref: "#/components/schemas/Note"}}}
  /urlencoded:
    post:
      responses: {"204": {description: Done}}
      requestBody:
        required: true
        content: {application/x-www-form-urlencoded: {schema: {$ref: "#/components/schemas/Note"}}}
  /multipart:
    post:
      responses: {"204": {description: Done}}
      requestBody:
        required: true
        content:
          multipart/form-data:
            schema:
              type: object
              required: [one, pairs, file]
              properties:
                one: {type: string}
                pairs: {$ref: "#/components/schemas/Colour"}
                file: {type: string, format: binary}
  /text:
    put:
      responses: {"204": {description: Done}}
      requestBody:
        required: true
        content: {text/plain: {schema: {type: string}}}
  /xml:
    put:
      responses: {"204": {description: Done}}
      requestBody:
        required: true
        content: {application/xml: {schema: {$ref: "#/components/schemas/Note"}}}
  /binary:
    put:
      responses: {"204": {description: Done}}
      requestBody:
        required: true
        content: {application/octet-stream: {schema: {type: string, format: binary}}}
components:
  schemas:
    Numbers: {type: array, minItems: 2, maxItems: 2, items: {type: integer}}
    Colour:
      type: object
      required: [R, G]
      properties: {R: {type: integer}, G: {type: integer}}
    Note:
      type: object
      required: [one, list]
      xml: {name: note}
      properties:
        one: {type: string, xml: {attribute: true}}
        list:
          type: array
          minItems: 2
          maxItems: 2
          xml: {wrapped: true}
          items: {type: integer, xml: {name: item}}
