# Logins for the demo, in the Web Fuzzing Commons format. The accounts are seeded by data.sql.
auth:
  - name: admin
    loginEndpointAuth:
      payloadRaw: '{"username": "ada", "password": "cirrus-demo"}'
  - name: forecaster
    loginEndpointAuth:
      payloadRaw: '{"username": "finn", "password": "nimbus-demo"}'

authTemplate:
  loginEndpointAuth:
    endpoint: /login
    verb: POST
    contentType: application/json
    token:
      extractFrom: body
      extractSelector: /token
      sendIn: header
      sendName: Authorization
      sendTemplate: Bearer {token}
