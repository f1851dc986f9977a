openapi: 3.0.3
info:
  title: knapsack job API
  version: "1"
  description: |
    Submit knapsack problems to a cluster, and fetch their results. A coordinator serves it on its
    `--http` address when it has `--api-token-file`. http-api.md is the guide.

    Later releases may add fields, parameters and routes. Profits and weights are exact decimals in the
    file's units, and may have more digits than a double holds.
  license: {name: MIT}
servers:
  - url: http://127.0.0.1:8080
security:
  - token: []

paths:
  /api/v1/jobs:
    post:
      operationId: submitJob
      summary: Make a job of each instance in a file
      description: |
        All parameters but `wait` and `file` are the flags of `knapsack solve`. A file of several
        instances is answered with one line of JSON for each, as `application/x-ndjson`.
      parameters:
        - $ref: "#/components/parameters/wait"
        - {name: file, in: query, schema: {type: string, default: upload}, description: "What to call the file in the job's title and in messages. Nothing is opened by this name."}
        - {name: method, in: query, schema: {type: string, enum: [auto, list, core, two-list], default: auto}, description: All are exact.}
        - {name: balance, in: query, schema: {type: string, enum: [adaptive, paper, always, never], default: adaptive}, description: When workers share their pairs out anew.}
        - {name: time-limit, in: query, schema: {type: string}, example: 30s, description: End with the best selection so far after this time.}
        - {name: gap, in: query, schema: {type: string}, example: "0.0001", description: "Stop once the bound is this close to the profit: a fraction, or a percentage."}
        - {name: capacity, in: query, schema: {type: string}, example: "250000", description: "The capacity, in the weights' units. It overrides the file's."}
        - {name: format, in: query, schema: {type: string, enum: [plain, jooken, pisinger, csv, tsv, json, xlsx, ukp, orlib, pabulib, lp, mps]}, description: By default it is told by content.}
        - {name: sheet, in: query, schema: {type: string}, description: "A workbook's sheet, by name or by number from 1."}
        - {name: profit-column, in: query, schema: {type: string}, description: "A header, a number from 1 or a letter."}
        - {name: weight-column, in: query, schema: {type: string}, description: "A header, a number from 1 or a letter."}
        - {name: quantity-column, in: query, schema: {type: string}, description: "A header, a number from 1, a letter or `none`."}
        - {name: name-column, in: query, schema: {type: string}, description: "A header, a number from 1, a letter or `none`."}
        - {name: decimal-mark, in: query, schema: {type: string, enum: [point, comma]}, description: By default it is told by content.}
        - {name: encoding, in: query, schema: {type: string}, example: windows-1250, description: By default it is told by content.}
        - {name: round, in: query, schema: {type: integer, minimum: 0, maximum: 30}, description: Round every number to so many decimals.}
        - {name: instance, in: query, schema: {type: integer, minimum: 1}, description: Take only this instance of a file that has several.}
        - {name: exact, in: query, schema: {type: boolean}, description: The weight must equal the capacity.}
        - {name: cover, in: query, schema: {type: boolean}, description: "The weight must reach the capacity, at the least total of the cost or profit column."}
        - {name: quantity, in: query, schema: {type: string}, example: unlimited, description: "The copies of every item: a number, or `unlimited`."}
        - {name: min-items, in: query, schema: {type: integer, format: int64, minimum: 0}, description: "Choose at least so many items, counting copies."}
        - {name: max-items, in: query, schema: {type: integer, format: int64, minimum: 0}, description: "Choose at most so many items, counting copies."}
        - {name: required-column, in: query, schema: {type: string}, description: "The column that marks, with yes, true, x or 1, the items that must be chosen."}
        - {name: group-column, in: query, schema: {type: string}, description: The column of groups. An item with an empty one is in no group.}
        - {name: per-group, in: query, schema: {type: string, enum: [at-most-one, one]}, description: How many items of each group; by default at most one.}
        - {name: profit-percent, in: query, schema: {type: boolean}, description: Each profit is a percentage of its item's weight.}
      requestBody:
        required: true
        description: Any file that `knapsack solve` reads, gzipped or not. Its format is told by content, not by its media type.
        content:
          application/octet-stream:
            schema: {type: string, format: binary}
      responses:
        "200":
          description: Every result came within `wait`.
          headers:
            Location: {$ref: "#/components/headers/Location"}
          content:
            application/json: {schema: {$ref: "#/components/schemas/Result"}}
            application/x-ndjson: {schema: {$ref: "#/components/schemas/Result"}}
        "202":
          description: The jobs are stored, and their results are to be fetched from their addresses.
          headers:
            Location: {$ref: "#/components/headers/Location"}
          content:
            application/json: {schema: {$ref: "#/components/schemas/Accepted"}}
            application/x-ndjson: {schema: {$ref: "#/components/schemas/Accepted"}}
        "400": {$ref: "#/components/responses/BadInput"}
        "401": {$ref: "#/components/responses/NoToken"}
        "413":
          description: The file is larger than the coordinator's `--api-max-body`, packed or unpacked.
          content:
            application/json: {schema: {$ref: "#/components/schemas/Error"}}
        "415":
          description: The body is a multipart form, not the file itself.
          content:
            application/json: {schema: {$ref: "#/components/schemas/Error"}}
        "429":
          description: The queue is full. `Retry-After` says when to try again.
          content:
            application/json: {schema: {$ref: "#/components/schemas/Error"}}
        "500":
          description: The file's one job failed within `wait`.
          headers:
            Location: {$ref: "#/components/headers/Location"}
          content:
            application/json: {schema: {$ref: "#/components/schemas/Error"}}
        "503": {$ref: "#/components/responses/Unavailable"}
    get:
      operationId: listJobs
      summary: List the jobs that have not expired, oldest first
      parameters:
        - {name: state, in: query, schema: {$ref: "#/components/schemas/State"}, description: List only the jobs in this state.}
      responses:
        "200":
          description: The jobs, without their results.
          content:
            application/json: {schema: {$ref: "#/components/schemas/JobList"}}
        "400": {$ref: "#/components/responses/BadInput"}
        "401": {$ref: "#/components/responses/NoToken"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/jobs/{id}:
    parameters:
      - {name: id, in: path, required: true, schema: {type: string}}
    get:
      operationId: showJob
      summary: Show a job, with its result once it is done
      parameters:
        - $ref: "#/components/parameters/wait"
      responses:
        "200":
          description: A result if `state` is `done`, and otherwise the job alone.
          content:
            application/json:
              schema:
                anyOf:
                  - $ref: "#/components/schemas/Result"
                  - $ref: "#/components/schemas/Job"
        "400": {$ref: "#/components/responses/BadInput"}
        "401": {$ref: "#/components/responses/NoToken"}
        "404": {$ref: "#/components/responses/NoJob"}
        "503": {$ref: "#/components/responses/Unavailable"}
    delete:
      operationId: cancelJob
      summary: End a job with its best selection so far
      description: The job and its result are kept until they expire.
      responses:
        "200":
          description: The job had already ended, and is unchanged.
          content:
            application/json: {schema: {$ref: "#/components/schemas/Job"}}
        "202":
          description: The job has been asked to end.
          content:
            application/json: {schema: {$ref: "#/components/schemas/Job"}}
        "400": {$ref: "#/components/responses/BadInput"}
        "401": {$ref: "#/components/responses/NoToken"}
        "404": {$ref: "#/components/responses/NoJob"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /api/v1/jobs/{id}/continue:
    parameters:
      - {name: id, in: path, required: true, schema: {type: string}}
    post:
      operationId: continueJob
      summary: Give more time to a job that ended at a limit or was cancelled
      parameters:
        - {name: time-limit, in: query, schema: {type: string}, description: "How much longer it may run, such as 30s. By default, until it is proved."}
      responses:
        "202":
          description: The job is queued again, under the same ID.
          headers:
            Location: {$ref: "#/components/headers/Location"}
          content:
            application/json: {schema: {$ref: "#/components/schemas/Job"}}
        "400": {$ref: "#/components/responses/BadInput"}
        "401": {$ref: "#/components/responses/NoToken"}
        "404": {$ref: "#/components/responses/NoJob"}
        "409":
          description: The job has not ended, has failed, or is proved.
          content:
            application/json: {schema: {$ref: "#/components/schemas/Error"}}
        "429":
          description: The queue is full.
          content:
            application/json: {schema: {$ref: "#/components/schemas/Error"}}
        "503": {$ref: "#/components/responses/Unavailable"}

components:
  securitySchemes:
    token: {type: http, scheme: bearer, description: The line in the coordinator's `--api-token-file`.}

  parameters:
    wait:
      name: wait
      in: query
      schema: {type: string}
      example: 15s
      description: How long to wait for the result, at most 5m. By default the answer comes at once.

  headers:
    Location:
      description: The job's address, if the file has one instance.
      schema: {type: string}

  responses:
    BadInput:
      description: The file or a parameter is refused, with the message that the command gives.
      content:
        application/json: {schema: {$ref: "#/components/schemas/Error"}}
    NoToken:
      description: The token is missing or wrong.
      content:
        application/json: {schema: {$ref: "#/components/schemas/Error"}}
    NoJob:
      description: There is no such job, or it has expired.
      content:
        application/json: {schema: {$ref: "#/components/schemas/Error"}}
    Unavailable:
      description: The broker or its store is in trouble, or the API is busy. `Retry-After` says when to try again.
      content:
        application/json: {schema: {$ref: "#/components/schemas/Error"}}

  schemas:
    Error:
      type: object
      required: [error]
      properties:
        error: {type: string}

    State:
      type: string
      enum: [queued, running, done, failed]

    FormatVersion:
      type: integer
      enum: [1]
      description: Adding a field does not change it.

    Accepted:
      type: object
      required: [id, title, url, format_version]
      properties:
        id: {type: string}
        title: {type: string}
        url: {type: string, description: The job's path on this server.}
        format_version: {$ref: "#/components/schemas/FormatVersion"}

    JobList:
      type: object
      required: [jobs, format_version]
      properties:
        jobs: {type: array, items: {$ref: "#/components/schemas/Job"}}
        format_version: {$ref: "#/components/schemas/FormatVersion"}

    Job:
      type: object
      required: [id, title, state, item_count, submitted, cancelled, attempts, saved_stage, resumed_stage, format_version]
      properties:
        id: {type: string}
        title: {type: string}
        state: {$ref: "#/components/schemas/State"}
        item_count: {type: integer, format: int64}
        submitted: {type: string, format: date-time}
        started: {type: string, format: date-time}
        ended: {type: string, format: date-time}
        cancelled: {type: boolean, description: Whether someone has asked it to end.}
        attempts: {type: integer, description: "Its starts: one, and one more for each fault and each time that it is continued."}
        saved_stage: {type: integer, format: int64, description: The stage of its last checkpoint.}
        resumed_stage: {type: integer, format: int64, description: The stage at which its last attempt began.}
        status:
          type: string
          enum: [optimal, gap_reached, time_limit, memory_limit, cancelled, infeasible]
          description: Why it ended, once it is done.
        failure: {type: string, description: Why it failed.}
        progress:
          type: object
          description: Only when one job is shown, and while it runs. Numbers are in the input's units.
          properties:
            profit: {type: number, description: Of the best selection so far.}
            bound: {type: number, description: No selection is better.}
            gap: {type: number, description: How far the bound is from the profit.}
            way: {type: string, description: The way of searching that has had most of the work.}
            pass_done: {type: number, description: "How far its present pass has got, from 0 to 1."}
            seconds: {type: number, description: How long the job has run.}
            seconds_left: {type: number, description: "About the most that it will still take, where that is known."}
            waiting: {type: string, description: What keeps it from running.}
        format_version: {$ref: "#/components/schemas/FormatVersion"}

    Result:
      description: |
        What `knapsack solve --json` prints, with the job's fields. The cluster does not keep `file`,
        `instance`, `sheet`, `columns` and `notes`, so only the answer to the POST has them.
      allOf:
        - $ref: "#/components/schemas/Job"
        - type: object
          required: [status, profit, weight, capacity, upper_bound, seconds, items, stats]
          properties:
            profit: {type: number}
            weight: {type: number}
            capacity: {type: number}
            upper_bound: {type: number, description: "No selection has more profit. For a cover, the cheapest costs no more."}
            lower_bound: {type: number, description: "Only for a cover, whose `profit` is a cost: no selection costs less."}
            no_selection: {type: boolean, description: No selection that meets the rules was found. It is left out if one was.}
            unmet_rule:
              type: string
              enum: [capacity, cover, required, groups, one_per_group, max_items, min_items, exact]
              description: The rule that an infeasible problem cannot meet.
            rules:
              type: object
              description: The rules that it was solved under, if any.
              properties:
                exact: {type: boolean}
                cover: {type: boolean}
                min_items: {type: integer, format: int64}
                max_items: {type: integer, format: int64}
                required: {type: integer, description: How many items are required.}
                groups: {type: integer, description: How many groups there are.}
                per_group: {type: string, enum: [at-most-one, one]}
            seconds: {type: number}
            items:
              type: array
              items:
                type: object
                required: [index, count]
                properties:
                  index: {type: integer, format: int64, description: "From 0, in file order."}
                  name: {type: string}
                  count: {type: integer, format: int64}
            stats:
              type: object
              properties:
                method: {type: string}
                workers: {type: integer}
                stages: {type: integer, format: int64}
                peak_pairs: {type: integer, format: int64}
                pairs_sent: {type: integer, format: int64}
                rebalances: {type: integer}
                recoveries: {type: integer}
                peak_bytes: {type: integer, format: int64, description: The most memory that the search held at once.}
                ways:
                  type: array
                  description: What each way of searching cost. Their names may change between releases.
                  items:
                    type: object
                    properties:
                      name: {type: string}
                      seconds: {type: number}
                      work: {type: integer, format: int64}
                      gains: {type: integer, format: int64}
                      peak_bytes: {type: integer, format: int64}
                      out_of_memory: {type: boolean}
            file: {type: string}
            instance: {type: string, description: "The instance's own name, where the file gives one."}
            sheet: {type: string}
            columns: {type: object, additionalProperties: {type: string}, description: Which column was read as what.}
            notes: {type: array, items: {type: string}, description: What was skipped or assumed in reading.}
