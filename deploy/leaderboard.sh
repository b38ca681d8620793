#!/bin/sh
# Runs `tecton test` with the variables that Web Fuzzing Evaluations gives every tool.
set -euf

set -- "${SCHEMA_FILE_PATH:?}" --url "http://${HOST:?}:${PORT:?}" --allow-remote \
    --seconds "${TIME_SECONDS:?}" --out "${OUTPUT_FOLDER:?}"
if [ -n "${AUTH_FILE_PATH:-}" ]; then
    set -- "$@" --auth "$AUTH_FILE_PATH"
    if [ -n "${AUTH_EXTERNAL_OVERRIDE:-}" ]; then
        set -- "$@" --login-server "$AUTH_EXTERNAL_OVERRIDE"
    fi
fi

# Exit code 1 means that faults were found, which is no failure here.
# shellcheck disable=SC2086 # EXTRA_CONFIGS is a list of flags.
tecton test "$@" ${EXTRA_CONFIGS:-} || [ $? -eq 1 ]
