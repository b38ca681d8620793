-- Columns named `record`, `generation`, `outcome` and `settings` hold JSON.

-- One row: the experiment, its services and its arms.
CREATE TABLE run (
    id INTEGER PRIMARY KEY CHECK (id = 1),
    record TEXT NOT NULL,
    -- What models have cost, over all starts. The spending cap is measured against it.
    spent_usd REAL NOT NULL DEFAULT 0
);

CREATE TABLE descriptors (
    service TEXT PRIMARY KEY,
    path BLOB NOT NULL
);

CREATE TABLE machines (
    machine TEXT PRIMARY KEY
);

-- Fingerprints: what the results depend on. An empty service or arm stands for all of them.
CREATE TABLE premises (
    service TEXT NOT NULL,
    arm TEXT NOT NULL,
    settings TEXT NOT NULL,
    PRIMARY KEY (service, arm)
);

CREATE TABLE trials (
    id INTEGER PRIMARY KEY,
    service TEXT NOT NULL,
    arm TEXT NOT NULL,
    repeat INTEGER NOT NULL,
    seed TEXT NOT NULL,
    folder TEXT NOT NULL,
    -- The hash of the suite that its shards were cut from.
    suite TEXT,
    generation TEXT,
    status TEXT NOT NULL DEFAULT 'unfinished',
    outcome TEXT,
    UNIQUE (service, arm, repeat)
);

-- Finished shards only. The key is what makes each count once.
CREATE TABLE shards (
    trial INTEGER NOT NULL REFERENCES trials ON DELETE CASCADE,
    number INTEGER NOT NULL,
    record TEXT NOT NULL,
    -- Its lines in the trial's exchanges.jsonl, known once the trial is counted.
    requests INTEGER,
    PRIMARY KEY (trial, number)
) WITHOUT ROWID;
