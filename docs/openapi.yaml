# The server gives this as JSON. tests/server/openapi.c holds it against the routes, sends each
# operation its examples, and checks the replies: a key that a schema lacks fails that test.
openapi: 3.1.0
info:
  title: Headroom
  version: "1"
  description: >-
    Says what to throttle, move or buy on shared storage, and when. A request that fails stores
    nothing. Later versions may add keys to replies.
  license: {name: GPL-3.0-or-later, identifier: GPL-3.0-or-later}
servers:
  - url: /
security:
  - person: []

paths:
  /healthz:
    get:
      operationId: getHealth
      summary: Whether the server and its database are ready
      security: []
      responses:
        "200":
          description: They are
          content:
            application/json:
              schema: {type: object, required: [status], properties: {status: {const: ok}}}
        default: {$ref: "#/components/responses/Error"}

  /metrics:
    get:
      operationId: getMetrics
      summary: Metrics for Prometheus
      responses:
        "200":
          description: In its text format
          content: {text/plain: {schema: {type: string}}}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/openapi.json:
    get:
      operationId: getOpenApi
      summary: This description
      responses:
        "200":
          description: An OpenAPI document
          content: {application/json: {schema: {type: object, additionalProperties: true}}}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/status:
    get:
      operationId: getStatus
      summary: What the server holds
      responses:
        "200":
          description: The counts, and where the site and the samples do not match
          content: {application/json: {schema: {$ref: "#/components/schemas/Status"}}}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/retention:
    get:
      operationId: getRetention
      summary: How long each tier of samples is kept, and its size
      responses:
        "200":
          description: The tiers, and how far rolling up is behind
          content: {application/json: {schema: {$ref: "#/components/schemas/Retention"}}}
        default: {$ref: "#/components/responses/Error"}
    post:
      operationId: setRetention
      summary: Set how long some tiers are kept
      parameters:
        - {$ref: "#/components/parameters/by"}
        - {$ref: "#/components/parameters/why"}
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              description: Each is a duration, or "forever"
              additionalProperties: false
              properties:
                raw: {type: string}
                five_minute: {type: string}
                hourly: {type: string}
                imported: {type: string}
            example: {raw: 14d, hourly: forever}
      responses:
        "200":
          description: As it now is
          content: {application/json: {schema: {$ref: "#/components/schemas/Retention"}}}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/now:
    get:
      operationId: getNow
      summary: The present state of each pool and workload
      responses:
        "200":
          description: From the last sample of each, with the worst first
          content: {application/json: {schema: {$ref: "#/components/schemas/Now"}}}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/site:
    get:
      operationId: getSite
      summary: The site in force
      responses:
        "200":
          description: Its text
          content:
            application/json:
              schema:
                type: object
                required: [site, applied]
                properties: {site: {type: string}, applied: {$ref: "#/components/schemas/Time"}}
        default: {$ref: "#/components/responses/Error"}
    post:
      operationId: applySite
      summary: Make this the site
      parameters:
        - {$ref: "#/components/parameters/by"}
        - {$ref: "#/components/parameters/why"}
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [site]
              additionalProperties: false
              properties:
                site: {type: string, description: YAML or JSON}
                samples: {type: string, description: A file of samples to import with it}
            example:
              site: |
                window: 1d
                move_cost: 0.01
                automation: {migrate: advise}
                pools:
                  - name: array
                    control: {controller: chameleon, mode: watch, interval: 1s}
                    spec: {latency: 1ms, read_iops: 1000, write_iops: 1000, bandwidth: 100MiB/s}
                  - name: annex
                    capacity: 1TiB
                    spec: {latency: 1ms, read_iops: 1000, write_iops: 1000, bandwidth: 100MiB/s}
                workloads:
                  - {name: orders, pool: array, slo: {latency: 10ms}, demand: {iops: 600}, min_iops: 600}
                  - {name: backup, pool: array, size: 1GiB, demand: {iops: 600}, min_iops: 600}
      responses:
        "200": {$ref: "#/components/responses/Applied"}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/samples:
    post:
      operationId: importSamples
      summary: Import samples
      parameters:
        - {$ref: "#/components/parameters/by"}
        - {$ref: "#/components/parameters/why"}
      requestBody: {$ref: "#/components/requestBodies/Samples"}
      responses:
        "200":
          description: What was read and stored
          content: {application/json: {schema: {$ref: "#/components/schemas/Import"}}}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/imports:
    post:
      operationId: beginImport
      summary: Begin an import that comes in parts
      responses:
        "200":
          description: It is dropped if it is left for a day
          content:
            application/json:
              schema:
                type: object
                required: [id]
                properties: {id: {$ref: "#/components/schemas/Count"}}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/imports/{id}/parts/{part}:
    post:
      operationId: sendImportPart
      summary: Send a part, in place of any of its number
      parameters:
        - {$ref: "#/components/parameters/id"}
        - {name: part, in: path, required: true, schema: {type: integer, minimum: 1}, example: 1}
      requestBody: {$ref: "#/components/requestBodies/Samples"}
      responses:
        "200":
          description: It is kept, and read at the commit
          content: {application/json: {schema: {type: object}}}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/imports/{id}/commit:
    post:
      operationId: commitImport
      summary: Store all the parts, or none
      parameters:
        - {$ref: "#/components/parameters/id"}
        - {$ref: "#/components/parameters/by"}
        - {$ref: "#/components/parameters/why"}
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [parts]
              additionalProperties: false
              properties: {parts: {type: integer, minimum: 1, description: How many were sent}}
            example: {parts: 1}
      responses:
        "200":
          description: What was read and stored
          content: {application/json: {schema: {$ref: "#/components/schemas/Import"}}}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/imports/{id}/apply:
    post:
      operationId: applyWithImport
      summary: Store all the parts and a site, or none of it
      parameters:
        - {$ref: "#/components/parameters/id"}
        - {$ref: "#/components/parameters/by"}
        - {$ref: "#/components/parameters/why"}
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [parts, site]
              additionalProperties: false
              properties:
                parts: {type: integer, minimum: 1, description: How many were sent}
                site: {type: string, description: YAML or JSON}
            example:
              parts: 1
              site: |
                pools: [{name: array}]
                workloads: [{name: orders, pool: array, slo: {latency: 10ms}}]
      responses:
        "200": {$ref: "#/components/responses/Applied"}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/imports/{id}/cancel:
    post:
      operationId: cancelImport
      summary: Drop an unfinished import
      parameters:
        - {$ref: "#/components/parameters/id"}
      responses:
        "200":
          description: It is gone, or was not there
          content: {application/json: {schema: {type: object}}}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/export:
    get:
      operationId: getExport
      summary: List the files of an export, or give a page of one
      parameters:
        - {name: file, in: query, schema: {type: string}, example: samples.csv}
        - {name: after, in: query, description: The last page's next, schema: {type: string}}
      responses:
        "200":
          description: With no file, the list of them; else a page
          content:
            application/json:
              schema:
                type: object
                properties:
                  format: {$ref: "#/components/schemas/Format"}
                  files: {type: array, items: {type: string}}
                  text: {type: string}
                  next: {type: [string, "null"], description: Null on the last page}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/models:
    get:
      operationId: getModels
      summary: What was learned of each pool and workload
      responses:
        "200":
          description: Learned first, if they are behind
          content: {application/json: {schema: {$ref: "#/components/schemas/Models"}}}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/forecast:
    get:
      operationId: getForecast
      summary: Forecast each workload's demand
      parameters:
        - name: start
          in: query
          description: Only samples before it are used. The default is the end of the samples
          schema: {$ref: "#/components/schemas/Time"}
          example: "2026-01-05T02:00:00Z"
        - {name: window, in: query, schema: {$ref: "#/components/schemas/Duration"}, example: 7d}
        - {name: step, in: query, schema: {$ref: "#/components/schemas/Duration"}, example: 1h}
        - {name: workload, in: query, schema: {type: string}, example: orders}
      responses:
        "200":
          description: The median, and the 5th and 95th percentiles, of each step
          content: {application/json: {schema: {$ref: "#/components/schemas/Forecast"}}}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/reports/{name}:
    get:
      operationId: getReport
      summary: A report on a period
      parameters:
        - name: name
          in: path
          required: true
          schema: {type: string, enum: [slo, headroom, neighbours, forecast, models, actions, cost]}
          example: slo
        - {name: from, in: query, schema: {$ref: "#/components/schemas/Time"}}
        - {name: to, in: query, schema: {$ref: "#/components/schemas/Time"}}
        - {name: last, in: query, schema: {$ref: "#/components/schemas/Duration"}, example: 1d}
        - {name: next, in: query, schema: {$ref: "#/components/schemas/Duration"}}
        - {name: only, in: query, description: A workload or a pool, schema: {type: string}, example: array}
      responses:
        "200":
          description: The report
          content: {application/json: {schema: {$ref: "#/components/schemas/Report"}}}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/plans:
    get:
      operationId: listPlans
      summary: The plans
      responses:
        "200":
          description: Newest first, without their actions
          content:
            application/json:
              schema:
                type: array
                items: {$ref: "#/components/schemas/Plan"}
        default: {$ref: "#/components/responses/Error"}
    post:
      operationId: askForPlan
      summary: Ask for a plan. Poll it until its state is no longer "planning"
      parameters:
        - {$ref: "#/components/parameters/by"}
        - {$ref: "#/components/parameters/why"}
      requestBody:
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              properties:
                window: {$ref: "#/components/schemas/Duration"}
                budget: {type: number, minimum: 0}
                planner: {type: string, enum: [search, smart]}
                effort: {type: number, minimum: 0.01, maximum: 1000}
                seed: {type: integer, minimum: 0}
                time_limit: {$ref: "#/components/schemas/Duration"}
            example: {window: 1d, budget: 20000, planner: search, effort: 1, seed: 1, time_limit: 5m}
      responses:
        "202": {$ref: "#/components/responses/Plan"}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/what-if:
    post:
      operationId: planWhatIf
      summary: Plan for a changed site, and store nothing
      requestBody:
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              properties:
                window: {$ref: "#/components/schemas/Duration"}
                budget: {type: number, minimum: 0}
                planner: {type: string, enum: [search, smart]}
                effort: {type: number, minimum: 0.01, maximum: 1000}
                seed: {type: integer, minimum: 0}
                time_limit: {$ref: "#/components/schemas/Duration"}
                what_if: {type: array, items: {type: string}, description: Each is one change in YAML}
                course: {type: boolean, description: Give the plan's course too}
            example: {window: 1d, course: true, what_if: ["grow: orders, factor: 2"]}
      responses:
        "200": {$ref: "#/components/responses/Plan"}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/place:
    post:
      operationId: placeWorkload
      summary: Rank the pools for a new workload
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [workload]
              additionalProperties: false
              properties:
                workload: {type: string, description: Its keys in YAML}
                window: {$ref: "#/components/schemas/Duration"}
            example: {workload: "{name: wiki, size: 80GiB, demand: {iops: 100}}", window: 1d}
      responses:
        "200":
          description: The ranking
          content: {application/json: {schema: {$ref: "#/components/schemas/Placement"}}}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/plans/{id}:
    get:
      operationId: getPlan
      summary: A plan, with the state of its actions
      parameters:
        - {$ref: "#/components/parameters/id"}
      responses:
        "200": {$ref: "#/components/responses/Plan"}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/plans/{id}/dry-run:
    get:
      operationId: previewPlan
      summary: A plan with "dry_run", which says what would run
      parameters:
        - {$ref: "#/components/parameters/id"}
      responses:
        "200": {$ref: "#/components/responses/Plan"}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/plans/{id}/course:
    get:
      operationId: getCourse
      summary: Loss, and each pool's load and space, over a plan's window
      parameters:
        - {$ref: "#/components/parameters/id"}
      responses:
        "200":
          description: The course
          content: {application/json: {schema: {$ref: "#/components/schemas/Course"}}}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/plans/{id}/observed:
    get:
      operationId: getObserved
      summary: What the samples show of an approved plan so far
      parameters:
        - {$ref: "#/components/parameters/id"}
      responses:
        "200":
          description: The outcome
          content: {application/json: {schema: {$ref: "#/components/schemas/Observed"}}}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/plans/{id}/approve:
    post:
      operationId: approvePlan
      summary: Have a plan carried out, unless it is stale
      parameters:
        - {$ref: "#/components/parameters/id"}
        - {$ref: "#/components/parameters/by"}
        - {$ref: "#/components/parameters/why"}
      responses:
        "200": {$ref: "#/components/responses/Plan"}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/plans/{id}/reject:
    post:
      operationId: rejectPlan
      summary: Turn a proposed plan down
      parameters:
        - {$ref: "#/components/parameters/id"}
        - {$ref: "#/components/parameters/by"}
        - {$ref: "#/components/parameters/why"}
      responses:
        "200": {$ref: "#/components/responses/Plan"}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/plans/{id}/cancel:
    post:
      operationId: cancelPlan
      summary: Stop or withdraw a plan
      parameters:
        - {$ref: "#/components/parameters/id"}
        - {$ref: "#/components/parameters/by"}
        - {$ref: "#/components/parameters/why"}
      responses:
        "200": {$ref: "#/components/responses/Plan"}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/plans/{id}/actions/{number}/confirm:
    post:
      operationId: confirmAction
      summary: Say that an ordered pool has come, or that a move was made by hand
      parameters:
        - {$ref: "#/components/parameters/id"}
        - {$ref: "#/components/parameters/number"}
        - {$ref: "#/components/parameters/by"}
        - {$ref: "#/components/parameters/why"}
      responses:
        "200": {$ref: "#/components/responses/Plan"}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/plans/{id}/actions/{number}/speed:
    post:
      operationId: setActionSpeed
      summary: Change how fast a move copies
      parameters:
        - {$ref: "#/components/parameters/id"}
        - {$ref: "#/components/parameters/number"}
        - {$ref: "#/components/parameters/by"}
        - {$ref: "#/components/parameters/why"}
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [bytes_per_second]
              additionalProperties: false
              properties: {bytes_per_second: {type: number, minimum: 1024, maximum: 1099511627776}}
            example: {bytes_per_second: 20971520}
      responses:
        "200": {$ref: "#/components/responses/Plan"}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/pause:
    post:
      operationId: pause
      summary: Stop all automation, and lift Headroom's limits
      parameters:
        - {$ref: "#/components/parameters/by"}
        - {$ref: "#/components/parameters/why"}
      responses:
        "200": {$ref: "#/components/responses/Paused"}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/resume:
    post:
      operationId: resume
      summary: Let automation go on
      parameters:
        - {$ref: "#/components/parameters/by"}
        - {$ref: "#/components/parameters/why"}
      responses:
        "200": {$ref: "#/components/responses/Paused"}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/audit:
    get:
      operationId: getAudit
      summary: Who did what, when and why
      parameters:
        - {name: plan, in: query, schema: {type: integer, minimum: 1}, example: 1}
        - {$ref: "#/components/parameters/last"}
      responses:
        "200":
          description: Oldest first
          content:
            application/json:
              schema:
                type: array
                items: {$ref: "#/components/schemas/AuditEntry"}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/control:
    get:
      operationId: getControl
      summary: What the live controllers see and do
      parameters:
        - {$ref: "#/components/parameters/last"}
      responses:
        "200":
          description: Each pool, and the last events
          content: {application/json: {schema: {$ref: "#/components/schemas/Control"}}}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/why:
    get:
      operationId: explainLimit
      summary: Explain a workload's present limit
      parameters:
        - {name: workload, in: query, required: true, schema: {type: string}, example: backup}
      responses:
        "200":
          description: The explanation
          content: {application/json: {schema: {$ref: "#/components/schemas/Why"}}}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/agents:
    get:
      operationId: listAgents
      summary: The agents, each with its last report
      responses:
        "200":
          description: By name
          content:
            application/json:
              schema:
                type: array
                items: {$ref: "#/components/schemas/Agent"}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/agents/enroll:
    post:
      operationId: enrollAgent
      summary: Make a token for a host, in place of any that it had
      parameters:
        - {$ref: "#/components/parameters/by"}
        - {$ref: "#/components/parameters/why"}
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [name]
              properties:
                name: {type: string}
                workloads: {$ref: "#/components/schemas/Patterns"}
            example: {name: kvm1, workloads: [orders, "back*"]}
      responses:
        "200":
          description: Only its digest is stored
          content:
            application/json:
              schema:
                type: object
                required: [name, token]
                properties: {name: {type: string}, token: {type: string}, workloads: {$ref: "#/components/schemas/Patterns"}}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/agents/revoke:
    post:
      operationId: revokeAgent
      summary: Shut an agent out
      parameters:
        - {$ref: "#/components/parameters/by"}
        - {$ref: "#/components/parameters/why"}
      requestBody: {$ref: "#/components/requestBodies/Host"}
      responses:
        "200":
          description: It is revoked
          content:
            application/json:
              schema:
                type: object
                required: [name, revoked]
                properties: {name: {type: string}, revoked: {const: true}}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/tokens:
    get:
      operationId: listTokens
      summary: The tokens of people and programs
      responses:
        "200":
          description: By name
          content:
            application/json:
              schema:
                type: array
                items:
                  type: object
                  required: [name, role, created]
                  properties:
                    name: {type: string}
                    role: {$ref: "#/components/schemas/Role"}
                    created: {$ref: "#/components/schemas/Time"}
                    revoked: {$ref: "#/components/schemas/Time"}
        default: {$ref: "#/components/responses/Error"}
    post:
      operationId: createToken
      summary: Make a token with a role
      parameters:
        - {$ref: "#/components/parameters/by"}
        - {$ref: "#/components/parameters/why"}
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [name, role]
              properties: {name: {type: string}, role: {$ref: "#/components/schemas/Role"}}
            example: {name: dashboards, role: viewer}
      responses:
        "200":
          description: Only its digest is stored
          content:
            application/json:
              schema:
                type: object
                required: [name, role, token]
                properties: {name: {type: string}, role: {$ref: "#/components/schemas/Role"}, token: {type: string}}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/tokens/revoke:
    post:
      operationId: revokeToken
      summary: End a token, and sign its browsers out
      parameters:
        - {$ref: "#/components/parameters/by"}
        - {$ref: "#/components/parameters/why"}
      requestBody:
        required: true
        content:
          application/json:
            schema: {type: object, required: [name], properties: {name: {type: string}}}
            example: {name: dashboards}
      responses:
        "200":
          description: It is revoked
          content:
            application/json:
              schema:
                type: object
                required: [name, revoked]
                properties: {name: {type: string}, revoked: {const: true}}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/agent/samples:
    post:
      operationId: sendAgentSamples
      summary: Store a host's samples
      security: [{agent: []}]
      requestBody: {$ref: "#/components/requestBodies/Samples"}
      responses:
        "200":
          description: How many were new or changed
          content:
            application/json:
              schema:
                type: object
                required: [stored]
                properties:
                  stored: {$ref: "#/components/schemas/Count"}
                  refused: {type: array, items: {type: string}, description: Workloads that the token does not cover}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/agent/report:
    post:
      operationId: sendAgentReport
      summary: Say what is true on a host
      security: [{agent: []}]
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/AgentReport"}
            example: {format: 1, workloads: [{name: orders, present: true, iops: 600}]}
      responses:
        "200":
          description: It is stored
          content: {application/json: {schema: {type: object}}}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/agent/desired:
    get:
      operationId: getDesired
      summary: What should be true on a host
      security: [{agent: []}]
      parameters:
        - name: after
          in: query
          description: The version that it has. The reply waits for a newer one, or until the lease needs renewing
          schema: {type: integer}
          example: 0
      responses:
        "200":
          description: The desired state
          content: {application/json: {schema: {$ref: "#/components/schemas/Desired"}}}
        default: {$ref: "#/components/responses/Error"}

components:
  securitySchemes:
    person:
      type: http
      scheme: bearer
      description: The text of admin.token, or a token with a role. One whose role is too low gets 403
    agent: {type: http, scheme: bearer, description: The token that enrolling a host gave}

  parameters:
    id: {name: id, in: path, required: true, schema: {type: integer, minimum: 1}, example: 1}
    number:
      name: number
      in: path
      required: true
      description: The action's place in its plan
      schema: {type: integer, minimum: 1}
      example: 1
    by:
      name: by
      in: query
      description: Who is asking, for the audit log
      schema: {type: string, default: admin}
      example: storage-team
    why:
      name: why
      in: query
      description: The reason, for the audit log
      schema: {type: string}
      example: change 4711
    last:
      name: last
      in: query
      description: How many of the latest entries to give
      schema: {type: integer, minimum: 1}
      example: 20

  requestBodies:
    Samples:
      required: true
      description: A file of samples
      content:
        text/csv:
          schema: {type: string}
          example: |
            time,workload,iops,latency_ms
            2026-01-05T00:00:00Z,orders,600,2.5
            2026-01-05T01:00:00Z,orders,600,2.5
    Host:
      required: true
      content:
        application/json:
          schema:
            type: object
            required: [name]
            additionalProperties: false
            properties: {name: {type: string}}
          example: {name: kvm1}

  responses:
    Applied:
      description: What it has
      content:
        application/json:
          schema:
            type: object
            required: [changed, pools, workloads, catalog]
            properties:
              changed: {type: boolean}
              pools: {$ref: "#/components/schemas/Count"}
              workloads: {$ref: "#/components/schemas/Count"}
              catalog: {$ref: "#/components/schemas/Count"}
              history: {$ref: "#/components/schemas/Import"}
    Error:
      description: >-
        400 for bad input, 401 for a missing or wrong token, 404 for what is not there, 409 for what
        the present state does not allow, and 503 if the server is too busy or has no database.
        Past a limit: 408 for a request that is too slow, 413 or 431 for one that is too large, and
        429 for too many
      headers:
        Retry-After:
          description: With 429 and 503, the seconds to wait
          schema: {type: integer}
      content:
        application/json:
          schema:
            type: object
            required: [error]
            properties: {error: {type: string}, hint: {type: string}}
    Plan:
      description: The plan
      content: {application/json: {schema: {$ref: "#/components/schemas/Plan"}}}
    Paused:
      description: Whether automation is now paused, and whether this changed that
      content:
        application/json:
          schema:
            type: object
            required: [paused, changed]
            properties: {paused: {type: boolean}, changed: {type: boolean}}

  schemas:
    Format: {const: 1}
    Time: {type: string, format: date-time}
    TimeOrNull: {type: [string, "null"], format: date-time}
    Duration: {type: string, description: "A number and a unit: us, ms, s, m, h, d or w"}
    Count: {type: integer, minimum: 0}
    Figure: {type: [number, "null"], description: Null if it is unknown}
    Figures: {type: array, items: {$ref: "#/components/schemas/Figure"}}
    Sentences: {type: array, items: {type: string}}
    PlanId: {type: string, description: A whole number in decimal}
    Controller: {type: string, enum: [chameleon, maestro, triage, triage-fixed, none]}
    ControlMode: {type: string, enum: [watch, planned, act]}

    Period: {type: [integer, "null"], description: Seconds; null is for ever}

    Retention:
      type: object
      required: [tiers, waiting_series, waiting_since]
      properties:
        tiers:
          type: array
          items:
            type: object
            properties:
              tier: {enum: [raw, five_minute, hourly, imported]}
              keep_seconds: {$ref: "#/components/schemas/Period"}
              bytes: {$ref: "#/components/schemas/Count"}
              partitions: {$ref: "#/components/schemas/Count"}
              first: {$ref: "#/components/schemas/TimeOrNull"}
        waiting_series: {$ref: "#/components/schemas/Count"}
        waiting_since: {$ref: "#/components/schemas/TimeOrNull"}

    Status:
      type: object
      required: [version, schema, site, samples, models, plans, execution, control, notes]
      properties:
        version: {type: string}
        schema: {$ref: "#/components/schemas/Count"}
        as_of: {$ref: "#/components/schemas/Time"}
        retention:
          type: object
          properties:
            raw: {$ref: "#/components/schemas/Period"}
            five_minute: {$ref: "#/components/schemas/Period"}
            hourly: {$ref: "#/components/schemas/Period"}
            imported: {$ref: "#/components/schemas/Period"}
        site:
          type: [object, "null"]
          properties:
            pools: {$ref: "#/components/schemas/Count"}
            workloads: {$ref: "#/components/schemas/Count"}
            catalog: {$ref: "#/components/schemas/Count"}
            applied: {$ref: "#/components/schemas/Time"}
        samples:
          type: object
          properties:
            count: {$ref: "#/components/schemas/Count"}
            workloads: {$ref: "#/components/schemas/Count"}
            first: {$ref: "#/components/schemas/TimeOrNull"}
            last: {$ref: "#/components/schemas/TimeOrNull"}
        models:
          type: object
          properties:
            current: {type: boolean}
            measured: {$ref: "#/components/schemas/Count"}
            spec: {$ref: "#/components/schemas/Count"}
            prior: {$ref: "#/components/schemas/Count"}
        plans:
          type: object
          properties:
            planning: {$ref: "#/components/schemas/Count"}
            proposed: {$ref: "#/components/schemas/Count"}
            approved: {type: [string, "null"], description: The id of the plan in force}
        execution:
          type: object
          properties:
            agents_live: {$ref: "#/components/schemas/Count"}
            agents_silent: {$ref: "#/components/schemas/Count"}
            problems: {$ref: "#/components/schemas/Count"}
            paused: {type: boolean}
            running: {$ref: "#/components/schemas/Count"}
        control:
          type: object
          properties:
            acting: {$ref: "#/components/schemas/Count"}
            watching: {$ref: "#/components/schemas/Count"}
            held: {$ref: "#/components/schemas/Count"}
            surges: {$ref: "#/components/schemas/Count"}
            alerts: {$ref: "#/components/schemas/Sentences"}
        notes: {$ref: "#/components/schemas/Sentences"}

    Now:
      type: object
      required: [format, time, paused, plans_waiting, pools, workloads]
      properties:
        format: {$ref: "#/components/schemas/Format"}
        time: {$ref: "#/components/schemas/Time"}
        paused: {type: boolean}
        plans_waiting:
          type: array
          items:
            type: object
            required: [plan, state, needs, actions]
            properties:
              plan: {$ref: "#/components/schemas/PlanId"}
              state: {type: string}
              needs: {type: string, enum: [approval, action]}
              actions: {$ref: "#/components/schemas/Count"}
              cause: {type: string}
        pools: {type: array, items: {$ref: "#/components/schemas/PoolNow"}}
        workloads: {type: array, items: {$ref: "#/components/schemas/WorkloadNow"}}
    PoolNow:
      type: object
      required: [name, fresh, in_site, workloads, workloads_sampled]
      properties:
        name: {type: string}
        in_site: {type: boolean}
        sampled: {$ref: "#/components/schemas/Time"}
        age_seconds: {type: integer, description: Since the last sample's interval ended}
        fresh: {type: boolean}
        iops: {type: number}
        bytes_per_second: {type: number}
        read_bytes_per_second: {type: number}
        write_bytes_per_second: {type: number}
        latency_ms: {type: number}
        used_bytes: {type: number}
        busy: {type: number, description: The share of its time that its load takes}
        capacity_bytes: {type: number}
        workloads: {$ref: "#/components/schemas/Count"}
        workloads_sampled: {$ref: "#/components/schemas/Count"}
        goals_missed: {$ref: "#/components/schemas/Count"}
        controller: {$ref: "#/components/schemas/Controller"}
        mode: {$ref: "#/components/schemas/ControlMode"}
        alerts: {$ref: "#/components/schemas/Sentences"}
        surge: {$ref: "#/components/schemas/Surge"}
    WorkloadNow:
      type: object
      required: [name, fresh, in_site]
      properties:
        name: {type: string}
        in_site: {type: boolean}
        sampled: {$ref: "#/components/schemas/Time"}
        age_seconds: {type: integer, description: Since the last sample's interval ended}
        fresh: {type: boolean}
        iops: {type: number}
        bytes_per_second: {type: number}
        read_bytes_per_second: {type: number}
        write_bytes_per_second: {type: number}
        latency_ms: {type: number}
        used_bytes: {type: number}
        pool: {type: string}
        goal_ms: {type: number}
        goal_percentile: {type: number}
        goal_iops: {type: number}
        goal_latency_ms: {type: number, description: The latency that the goal is about}
        goal_met: {type: boolean}
        limit_iops: {type: number}
        throttled: {type: boolean}

    Import:
      type: object
      required: [samples, stored, workloads, notes]
      properties:
        samples: {$ref: "#/components/schemas/Count"}
        stored: {type: integer, description: Those that were new or changed}
        workloads: {$ref: "#/components/schemas/Count"}
        first: {$ref: "#/components/schemas/TimeOrNull"}
        last: {$ref: "#/components/schemas/TimeOrNull"}
        notes: {$ref: "#/components/schemas/Sentences"}

    Models:
      type: object
      required: [format, components, workloads]
      properties:
        format: {$ref: "#/components/schemas/Format"}
        components: {type: array, items: {$ref: "#/components/schemas/ComponentModel"}}
        workloads: {type: array, items: {$ref: "#/components/schemas/WorkloadModel"}}
    ComponentModel:
      type: object
      required: [name, basis, observations, error]
      properties:
        name: {type: string}
        basis: {type: string, enum: [measured, spec, prior]}
        observations: {$ref: "#/components/schemas/Count"}
        advice: {type: [string, "null"]}
        error: {$ref: "#/components/schemas/Figure"}
        busy_seen: {$ref: "#/components/schemas/Figure"}
        usual_io: {$ref: "#/components/schemas/IoMix"}
        change:
          type: object
          properties: {at: {$ref: "#/components/schemas/Time"}, factor: {type: number}}
        closed_loop: {type: boolean}
        curve: {type: object, additionalProperties: {$ref: "#/components/schemas/Figure"}}
        correction: {type: object, additionalProperties: true, description: The fit's own parameters}
    WorkloadModel:
      type: object
      required: [name, observations, io]
      properties:
        name: {type: string}
        observations: {$ref: "#/components/schemas/Count"}
        io: {$ref: "#/components/schemas/IoMix"}
        io_is_guess: {type: boolean}
        error: {$ref: "#/components/schemas/Figure"}
        throttle_achieved: {$ref: "#/components/schemas/Figure"}
        throttle_error: {$ref: "#/components/schemas/Figure"}
        load_factors:
          type: array
          items:
            type: object
            properties:
              component: {type: string}
              factor: {$ref: "#/components/schemas/Figure"}
              error: {$ref: "#/components/schemas/Figure"}
    IoMix:
      type: object
      properties:
        size_bytes: {$ref: "#/components/schemas/Figure"}
        read: {$ref: "#/components/schemas/Figure"}
        sequential: {$ref: "#/components/schemas/Figure"}
        cache_hit: {$ref: "#/components/schemas/Figure"}

    Forecast:
      type: object
      required: [format, start, step_seconds, workloads]
      properties:
        format: {$ref: "#/components/schemas/Format"}
        start: {$ref: "#/components/schemas/Time"}
        step_seconds: {$ref: "#/components/schemas/Count"}
        workloads:
          type: array
          items:
            type: object
            required: [name, iops, low, high]
            properties:
              name: {type: string}
              history: {type: string, enum: [none, too short, no weekly pattern, enough]}
              history_seconds: {$ref: "#/components/schemas/Count"}
              method: {type: string}
              error: {$ref: "#/components/schemas/Figure"}
              iops: {$ref: "#/components/schemas/Figures"}
              low: {$ref: "#/components/schemas/Figures"}
              high: {$ref: "#/components/schemas/Figures"}

    Plan:
      type: object
      description: One that is not yet made has no actions, and nor has one in a list
      required: [format]
      properties:
        format: {$ref: "#/components/schemas/Format"}
        id: {$ref: "#/components/schemas/PlanId"}
        state:
          type: string
          enum: [planning, proposed, approved, done, incomplete, failed, superseded, rejected, cancelled]
        stage: {type: string}
        progress: {type: number, minimum: 0, maximum: 1}
        created: {$ref: "#/components/schemas/Time"}
        decided: {$ref: "#/components/schemas/Time"}
        approved: {$ref: "#/components/schemas/Time"}
        withdrawn: {$ref: "#/components/schemas/Time"}
        stale: {type: boolean}
        stale_because: {type: string}
        failure: {type: string}
        cause: {type: string, description: Why the server asked for it by itself}
        planner: {type: string}
        start: {$ref: "#/components/schemas/Time"}
        end: {$ref: "#/components/schemas/Time"}
        budget: {$ref: "#/components/schemas/Figure"}
        real_money: {type: boolean}
        confident: {type: boolean}
        keeps_earlier: {type: boolean}
        cut_short: {type: boolean}
        action_count: {$ref: "#/components/schemas/Count"}
        actions: {type: array, items: {$ref: "#/components/schemas/Action"}}
        predicted: {$ref: "#/components/schemas/Predicted"}
        warnings: {$ref: "#/components/schemas/Sentences"}
        problems: {$ref: "#/components/schemas/Sentences"}
        broken_rules: {$ref: "#/components/schemas/Count"}
        nearest_risk: {type: string}
        what_if: {$ref: "#/components/schemas/Sentences"}
        notes: {$ref: "#/components/schemas/Sentences"}
        execution: {type: array, items: {$ref: "#/components/schemas/Execution"}}
        course: {$ref: "#/components/schemas/Course"}
        unfinished: {$ref: "#/components/schemas/Count"}
        dry_run:
          type: array
          items:
            type: object
            required: [number, would_run, needs, earliest]
            properties:
              number: {$ref: "#/components/schemas/Count"}
              would_run: {type: boolean}
              host: {type: string}
              needs: {type: array, items: {type: integer}}
              earliest: {$ref: "#/components/schemas/Time"}
              note: {type: string}
    Action:
      type: object
      required: [kind, start, end, reason]
      properties:
        kind: {type: string, enum: [provision, migrate, throttle]}
        start: {$ref: "#/components/schemas/Time"}
        end: {$ref: "#/components/schemas/Time"}
        reason: {type: string}
        item: {type: string}
        pool: {type: string}
        saves: {type: number, description: Against the plan without it}
        price: {type: number}
        break_even_per_hour: {$ref: "#/components/schemas/Figure"}
        needs_person: {type: boolean}
        workload: {type: string}
        from: {type: string}
        to: {type: string}
        bytes: {type: number}
        bytes_per_second: {type: number}
        limits:
          type: array
          items:
            type: object
            required: [at, iops]
            properties: {at: {$ref: "#/components/schemas/Time"}, iops: {type: number}}
    Predicted:
      type: object
      required: [max_utility, loss_without_action, loss, spend]
      properties:
        max_utility: {type: number}
        loss_without_action: {type: number}
        loss: {type: number}
        spend: {type: number}
        hours_missed_without_action: {type: number}
        hours_missed: {type: number}
        hours_held_without_action: {type: number}
        hours_held: {type: number}
        expected_cost: {$ref: "#/components/schemas/Figure"}
        value_at_risk: {$ref: "#/components/schemas/Figure"}
        lower_bound: {$ref: "#/components/schemas/Figure"}
    Execution:
      type: object
      required: [number, state, needs, changed]
      properties:
        number: {$ref: "#/components/schemas/Count"}
        state:
          type: string
          enum: [pending, running, stopping, awaiting, succeeded, failed, held, expired, advised, cancelled]
        note: {type: string}
        progress: {type: number}
        host: {type: string}
        needs: {type: array, items: {type: integer}}
        needs_approval: {const: true}
        bytes_per_second: {type: number}
        started: {$ref: "#/components/schemas/Time"}
        changed: {$ref: "#/components/schemas/Time"}
    Course:
      type: object
      description: Empty for a plan that has none
      properties:
        start: {$ref: "#/components/schemas/Time"}
        step_seconds: {$ref: "#/components/schemas/Count"}
        loss_without_action: {$ref: "#/components/schemas/Figures"}
        loss: {$ref: "#/components/schemas/Figures"}
        cost: {$ref: "#/components/schemas/Figures"}
        pools_left_out: {$ref: "#/components/schemas/Count"}
        pools:
          type: array
          items:
            type: object
            required: [name]
            properties:
              name: {type: string}
              load: {$ref: "#/components/schemas/Figures"}
              load_high: {$ref: "#/components/schemas/Figures"}
              load_without_action: {$ref: "#/components/schemas/Figures"}
              space: {$ref: "#/components/schemas/Figures"}
              space_without_action: {$ref: "#/components/schemas/Figures"}
    Report:
      type: object
      required: [report, from, to, notes, rows, charts]
      properties:
        report: {type: string}
        from: {$ref: "#/components/schemas/Time"}
        to: {$ref: "#/components/schemas/Time"}
        notes: {$ref: "#/components/schemas/Sentences"}
        rows:
          type: array
          description: Each report has its own keys, which docs/reports.md lists
          items: {type: object, additionalProperties: true}
        charts:
          type: array
          items:
            type: object
            required: [title, unit, start, step_seconds, series]
            properties:
              title: {type: string}
              unit: {type: string}
              start: {$ref: "#/components/schemas/Time"}
              step_seconds: {$ref: "#/components/schemas/Count"}
              limit: {type: number}
              series:
                type: array
                items:
                  type: object
                  required: [role, label, values]
                  properties:
                    role: {type: string, enum: [main, baseline, extra, low, high]}
                    label: {type: string}
                    values: {$ref: "#/components/schemas/Figures"}
    Observed:
      type: object
      required: [coverage]
      properties:
        coverage: {type: number, description: The share that samples cover. At 0 there is no other key}
        until: {$ref: "#/components/schemas/Time"}
        loss: {$ref: "#/components/schemas/Figure"}
        hours_missed: {$ref: "#/components/schemas/Figure"}
        hours_held: {$ref: "#/components/schemas/Figure"}
    Placement:
      type: object
      required: [workload, start, end, warnings, pools]
      properties:
        workload: {type: string}
        start: {$ref: "#/components/schemas/Time"}
        end: {$ref: "#/components/schemas/Time"}
        warnings: {$ref: "#/components/schemas/Sentences"}
        pools:
          type: array
          description: The best first
          items:
            type: object
            required: [pool]
            properties:
              pool: {type: string}
              obstacle: {type: string}
              added_loss: {$ref: "#/components/schemas/Figure"}
              peak_busy: {$ref: "#/components/schemas/Figure"}
              peak_latency_ms: {$ref: "#/components/schemas/Figure"}
              free_bytes: {$ref: "#/components/schemas/Figure"}

    Control:
      type: object
      required: [paused, pools, events]
      properties:
        paused: {type: boolean}
        events: {$ref: "#/components/schemas/Events"}
        pools:
          type: array
          items:
            type: object
            required: [pool, controller, mode, interval, alerts, workloads]
            properties:
              pool: {type: string}
              controller: {$ref: "#/components/schemas/Controller"}
              mode: {$ref: "#/components/schemas/ControlMode"}
              interval: {$ref: "#/components/schemas/Count"}
              decided: {$ref: "#/components/schemas/Time"}
              confidence: {$ref: "#/components/schemas/Figure"}
              copy_pace: {$ref: "#/components/schemas/Figure"}
              alerts: {$ref: "#/components/schemas/Sentences"}
              surge: {$ref: "#/components/schemas/Surge"}
              workloads: {type: object, additionalProperties: {$ref: "#/components/schemas/Controlled"}}
    Controlled:
      type: object
      properties:
        iops: {$ref: "#/components/schemas/Figure"}
        demand: {$ref: "#/components/schemas/Figure"}
        latency_ms: {$ref: "#/components/schemas/Figure"}
        region: {type: string, enum: [failed, meet, exceeded, lucky]}
        may_limit: {type: boolean}
        floor_iops: {$ref: "#/components/schemas/Figure"}
        limit_iops: {$ref: "#/components/schemas/Figure"}
        concurrency: {$ref: "#/components/schemas/Figure"}
        held_to: {type: string}
        since: {$ref: "#/components/schemas/Time"}
        why: {type: string}
        instead_of: {type: number, description: The plan's limit that this one replaces}
    Surge:
      type: object
      properties:
        since: {$ref: "#/components/schemas/TimeOrNull"}
        cause: {type: [string, "null"]}
        loss: {$ref: "#/components/schemas/Figure"}
        plan: {$ref: "#/components/schemas/PlanId"}
    Events:
      type: array
      items:
        type: object
        required: [time, pool, what]
        properties:
          time: {$ref: "#/components/schemas/Time"}
          pool: {type: string}
          workload: {type: string}
          what: {type: string}
          why: {type: string}
    Why:
      type: object
      required: [workload, pool, limit_iops, binding, explanation, events]
      properties:
        workload: {type: string}
        pool: {type: string}
        limit_iops: {$ref: "#/components/schemas/Figure"}
        binding: {type: boolean}
        explanation: {$ref: "#/components/schemas/Sentences"}
        events: {$ref: "#/components/schemas/Events"}
    AuditEntry:
      type: object
      required: [time, who, what, why, plan]
      properties:
        time: {$ref: "#/components/schemas/Time"}
        who: {type: string}
        what: {type: string}
        why: {type: [string, "null"]}
        plan: {type: [string, "null"]}

    Role: {type: string, enum: [viewer, operator, admin]}
    Patterns: {type: array, items: {type: string}, description: Names of workloads or shell patterns}
    Agent:
      type: object
      required: [name, live, revoked, enrolled, seen, report]
      properties:
        name: {type: string}
        live: {type: boolean}
        revoked: {type: boolean}
        enrolled: {$ref: "#/components/schemas/Time"}
        seen: {$ref: "#/components/schemas/TimeOrNull"}
        workloads: {anyOf: [{$ref: "#/components/schemas/Patterns"}, {type: "null"}]}
        report: {anyOf: [{$ref: "#/components/schemas/AgentReport"}, {type: "null"}]}
    AgentReport:
      type: object
      required: [format]
      properties:
        format: {$ref: "#/components/schemas/Format"}
        version: {type: string}
        uptime: {type: number, description: "Seconds since the host started, which puts reports in order"}
        peer_address: {type: string}
        items: {type: array, items: {type: string}, description: What the host can order}
        workloads: {type: array, items: {$ref: "#/components/schemas/ReportedWorkload"}}
        pools:
          type: array
          items:
            type: object
            properties:
              name: {type: string}
              device: {type: string}
              directory: {type: string}
              gate: {type: string}
              used_bytes: {type: number}
              free_bytes: {type: number}
        missing_pools:
          type: array
          items: {type: object, properties: {name: {type: string}, cause: {type: string}}}
        alerts:
          type: array
          items: {type: object, properties: {pool: {type: string}, text: {type: string}}}
        tasks:
          type: array
          items:
            type: object
            properties:
              id: {type: string}
              state: {type: string, enum: [running, done, failed, stopped]}
              note: {type: string}
              progress: {$ref: "#/components/schemas/Figure"}
              bytes_per_second: {$ref: "#/components/schemas/Figure"}
    ReportedWorkload:
      type: object
      required: [name]
      properties:
        name: {type: string}
        backend: {type: string}
        present: {type: boolean}
        device: {type: string}
        pool: {type: string}
        throttle: {type: boolean}
        migrate: {type: string, enum: [hook, copy]}
        iops: {$ref: "#/components/schemas/Figure"}
        latency_ms: {$ref: "#/components/schemas/Figure"}
        demand: {$ref: "#/components/schemas/Figure"}
        used_bytes: {$ref: "#/components/schemas/Figure"}
        limit_iops: {$ref: "#/components/schemas/Figure"}
        binding: {type: boolean}
        problem: {type: string}
        limit_error: {type: string}
        reading: {type: object, additionalProperties: {$ref: "#/components/schemas/Figure"}}
        triage_iops: {$ref: "#/components/schemas/Figure"}
        triage_reason: {type: string}
    Desired:
      type: object
      required: [format, version, host, lease_seconds, limits, controls, tasks]
      properties:
        format: {$ref: "#/components/schemas/Format"}
        version: {$ref: "#/components/schemas/Count"}
        host: {type: string}
        lease_seconds: {$ref: "#/components/schemas/Count"}
        now: {type: number, description: "The database's clock, in Unix seconds"}
        read_every: {type: object, additionalProperties: {type: number}}
        limits:
          type: array
          items: {type: object, properties: {workload: {type: string}, iops: {type: number}}}
        controls:
          type: array
          items:
            type: object
            properties:
              workload: {type: string}
              concurrency: {type: number}
              time_reserve: {type: number}
              time_limit: {type: number}
        triage:
          type: array
          items:
            type: object
            properties:
              pool: {type: string}
              host: {type: string}
              interval: {$ref: "#/components/schemas/Count"}
              key: {type: string}
              rules: {type: object, additionalProperties: true}
              peers: {type: array, items: {type: object, additionalProperties: true}}
              workloads: {type: array, items: {type: object, additionalProperties: true}}
        tasks:
          type: array
          items:
            type: object
            required: [id, kind, stop]
            properties:
              id: {type: string}
              kind: {type: string, enum: [provision, migrate]}
              stop: {type: boolean}
              workload: {type: string}
              from: {type: string}
              to: {type: string}
              item: {type: string}
              pool: {type: string}
              price: {type: number}
              bytes_per_second: {type: number}
              reason: {type: string}
