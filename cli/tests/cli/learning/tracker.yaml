openapi: 3.0.0
servers: [{ url: /api }]
paths:
  /regions: { get: {} }
  /me: { get: {} }
  /audit: { get: {} }
  /logout: { post: {} }
  /projects:
    post:
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [name, region, archived]
              properties: { name: { type: string }, region: { type: string }, archived: { type: boolean } }
  /projects/{projectId}:
    parameters: [&project { name: projectId, in: path, required: true, schema: { type: string } }]
    get: {}
    delete: {}
  /projects/{projectId}/tasks:
    parameters: [*project]
    post:
      requestBody:
        required: true
        content:
          application/json:
            schema: { type: object, required: [title], properties: { title: { type: string } } }
  /projects/{projectId}/tasks/{taskId}:
    parameters: [*project, &task { name: taskId, in: path, required: true, schema: { type: string } }]
    get: {}
  /projects/{projectId}/tasks/{taskId}/done:
    parameters: [*project, *task]
    put: {}
