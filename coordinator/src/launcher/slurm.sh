#!/bin/sh
# One task of the job array: a worker. The launcher sets the TECTON_ variables.
name="slurm-${SLURM_ARRAY_JOB_ID}_${SLURM_ARRAY_TASK_ID}"

# A node need not share the coordinator's disk. Where it does not, its own tecton runs.
if [ -w "$TECTON_LOGS" ]; then
    exec >>"$TECTON_LOGS/$name.log" 2>&1
fi
if [ ! -x "$TECTON_PROGRAM" ]; then
    TECTON_PROGRAM=tecton
fi

# A coordinator that resumes submits a new array, so there is little point in waiting for it.
exec "$TECTON_PROGRAM" worker --coordinator "$TECTON_COORDINATOR" --name "$name" --patience 60
