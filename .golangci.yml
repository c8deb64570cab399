version: "2"

run:
  timeout: 10m

linters:
  default: standard
  disable:
    - govet # make lint runs go vet itself
  enable:
    - bodyclose
    - depguard
    - errorlint
    - forbidigo
    - gocritic
    - gosec
    - nilerr
    - revive
    - unconvert
    - usestdlibvars
  settings:
    # Imports point one way: functions -> shared/<concept> -> shared/access, shared/table.
    depguard:
      rules:
        shared:
          files: ["**/shared/**", "!$test"]
          deny:
            - { pkg: github.com/wardroom/wardroom/functions, desc: shared code does not know about HTTP }
            - { pkg: github.com/wardroom/wardroom/scripts, desc: shared code ships in Lambda functions }
            - { pkg: github.com/wardroom/wardroom/infra, desc: shared code ships in Lambda functions }
        functions:
          files: ["**/functions/**", "!$test"]
          deny:
            - { pkg: github.com/wardroom/wardroom/scripts, desc: a Lambda binary links no local tooling }
            - { pkg: github.com/wardroom/wardroom/infra, desc: a Lambda binary links no CDK }
        resolver:
          list-mode: strict
          files: ["**/shared/access/**", "!$test"]
          allow: [bytes, encoding/json, fmt, maps, slices, strings, time]
        storage:
          files: ["**/shared/table/**", "!$test"]
          deny:
            - { pkg: github.com/wardroom/wardroom, desc: the table knows no concept }
        dynamodb:
          files: ["$all", "!**/shared/table/**"]
          deny:
            - { pkg: github.com/aws/aws-sdk-go-v2/service/dynamodb, desc: only shared/table talks to DynamoDB }
    forbidigo:
      analyze-types: true
      forbid:
        - pattern: ^table\.Table\.Transact$
          msg: write through caller.Write or change.Run, which insist on an event
        - pattern: ^time\.Now$
          msg: read the deployment's clock
    gosec:
      excludes:
        - G304 # the operator names the files that are opened
        - G703 # the same, found by taint analysis
    staticcheck:
      dot-import-whitelist: [github.com/wardroom/wardroom/scripts/apitest]
  exclusions:
    rules:
      - path: (^scripts/|^infra/|^client/|^examples/|^shared/(change|queue|ratelimit|deployment)/|^functions/api/server\.go|_test\.go)
        linters: [forbidigo]
      - path: _test\.go
        linters: [gosec]
      - path: _test\.go
        text: dot-imports
      - path: ^scripts/
        text: G204 # the tools start their own child processes

formatters:
  enable:
    - gofmt
    - goimports
  settings:
    goimports:
      local-prefixes: [github.com/wardroom/wardroom]
