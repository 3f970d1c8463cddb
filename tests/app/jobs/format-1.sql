BEGIN TRANSACTION;
CREATE TABLE application_versions (
    version_id TEXT NOT NULL PRIMARY KEY,
    version_name TEXT NOT NULL UNIQUE,
    version_timestamp INTEGER NOT NULL DEFAULT (strftime('%s','now') * 1000),
    created_at INTEGER NOT NULL DEFAULT (strftime('%s','now') * 1000)
, "application_name" TEXT DEFAULT NULL);
INSERT INTO "application_versions" VALUES('79d4d6fa-294a-48fe-bf80-3d14bb0d568b','format-1',1797749983000,1797749983000,'maintopt');
CREATE TABLE dbos_migrations (version INTEGER NOT NULL PRIMARY KEY);
INSERT INTO "dbos_migrations" VALUES(142);
CREATE TABLE "durable_object_state" (
    "application_name" TEXT NOT NULL,
    "object_name" TEXT NOT NULL,
    "object_id" TEXT NOT NULL,
    "key" TEXT NOT NULL,
    "value" TEXT NOT NULL,
    "serialization" TEXT,
    "updated_at" INTEGER NOT NULL DEFAULT (strftime('%s','now') * 1000),
    PRIMARY KEY ("application_name", "object_name", "object_id", "key")
);
CREATE TABLE "external_objects" (
    "object_key" TEXT NOT NULL,
    "store_id" TEXT NOT NULL,
    "workflow_uuid" TEXT NOT NULL,
    "created_at" INTEGER NOT NULL,
    PRIMARY KEY ("store_id", "object_key")
);
CREATE TABLE maintopt_documents (
	job_id TEXT NOT NULL,
	name TEXT NOT NULL,
	json TEXT NOT NULL,
	PRIMARY KEY (job_id, name),
	FOREIGN KEY(job_id) REFERENCES maintopt_jobs (id) ON DELETE CASCADE
);
INSERT INTO "maintopt_documents" VALUES('06630b4922da423627cc828da2972666','result','{"format":1,"data":{"summary":"Install 10 components and repair 6 after each failure, for an availability of 98.95%.","status":"optimal","goal":{"metric":"availability","direction":"max"},"policy":{"installed":10,"repaired":6},"metrics":{"availability":0.9894691876230451,"unavailability":0.010530812376954794,"mean_up_time":84.56349206349206,"mean_down_time":0.9000000000000001},"baseline":{"description":"no spare components","policy":{"installed":5,"repaired":1},"metrics":{"availability":0.9803921568627452,"unavailability":0.019607843137254905,"mean_up_time":20.0,"mean_down_time":0.4},"saving":0.009077030760299976,"relative_saving":0.009258571375505974},"warnings":[],"solver":{"method":"closed form","seconds":0.008665,"stop_reason":"completed"},"curves":[{"name":"installed","title":"Availability against the number installed","x_label":"Components installed","y_label":"Availability","x_scale":"linear","y_scale":"linear","series":[{"name":"availability","style":"points","x":[5.0,6.0,7.0,8.0,9.0,10.0,11.0,12.0,13.0,14.0,15.0,16.0,17.0,18.0,19.0,20.0,21.0,22.0],"y":[0.9803921568627452,0.9865470852017937,0.9883613523000184,0.9890884798099762,0.9893847806398619,0.9894691876230451,0.9894352508937351,0.9893294774061518,0.9891774932944967,0.9889945132785275,0.9887900963630784,0.9885705199595124,0.9883400552006015,0.9881016933837039,0.9878575801311119,0.987609285480976,0.987357977715661,0.9871045385440289]}],"marks":[{"label":"policy","x":10.0,"y":0.9894691876230451}]}]}}');
INSERT INTO "maintopt_documents" VALUES('06630b495cf934c14126cef53f121c73','request-0','{"format":1,"data":{"problem":"redundancy","operation":"solve","body":"eyJyZXF1aXJlZCI6NSwiZmFpbHVyZV9yYXRlIjowLjAxLCJjYWxsX291dF90aW1lIjowLjMsInJlcGFpcl90aW1lIjowLjEsInNlZWQiOjF9","query":[],"curves":true}}');
INSERT INTO "maintopt_documents" VALUES('06630b496c69637e7ae3112f13228ab6','request-0','{"format":1,"data":{"problem":"redundancy","operation":"solve","body":"eyJyZXF1aXJlZCI6NSwiZmFpbHVyZV9yYXRlIjowLjAxLCJjYWxsX291dF90aW1lIjowLjMsInJlcGFpcl90aW1lIjowLjF9","query":[],"curves":true}}');
INSERT INTO "maintopt_documents" VALUES('06630b496c917e0f3b2ac90016d13e34','request-0','{"format":1,"data":{"problem":"redundancy","operation":"batch","body":"eyJpdGVtcyI6W3siaWQiOjAsInByb2JsZW0iOnsicmVxdWlyZWQiOjUsImZhaWx1cmVfcmF0ZSI6MC4wMSwiY2FsbF9vdXRfdGltZSI6MC4zLCJyZXBhaXJfdGltZSI6MC4xfX1dfQ==","query":[],"curves":false,"first":0}}');
INSERT INTO "maintopt_documents" VALUES('06630b496c917e0f3b2ac90016d13e34','request-1','{"format":1,"data":{"problem":"redundancy","operation":"batch","body":"eyJpdGVtcyI6W3siaWQiOjEsInByb2JsZW0iOnsicmVxdWlyZWQiOjUsImZhaWx1cmVfcmF0ZSI6MC4wMSwiY2FsbF9vdXRfdGltZSI6MC4zLCJyZXBhaXJfdGltZSI6MC4xLCJzZWVkIjoxfX1dfQ==","query":[],"curves":false,"first":1}}');
INSERT INTO "maintopt_documents" VALUES('06630b496c917e0f3b2ac90016d13e34','answers-0','{"format":1,"data":{"results":[{"id":0,"result":{"summary":"Install 10 components and repair 6 after each failure, for an availability of 98.95%.","status":"optimal","goal":{"metric":"availability","direction":"max"},"policy":{"installed":10,"repaired":6},"metrics":{"availability":0.9894691876230451,"unavailability":0.010530812376954794,"mean_up_time":84.56349206349206,"mean_down_time":0.9000000000000001},"baseline":{"description":"no spare components","policy":{"installed":5,"repaired":1},"metrics":{"availability":0.9803921568627452,"unavailability":0.019607843137254905,"mean_up_time":20.0,"mean_down_time":0.4},"saving":0.009077030760299976,"relative_saving":0.009258571375505974},"warnings":[],"solver":{"method":"closed form","seconds":0.000223,"stop_reason":"completed"}}}],"cut_short":false}}');
CREATE TABLE maintopt_format (
	version INTEGER NOT NULL
);
INSERT INTO "maintopt_format" VALUES(1);
CREATE TABLE maintopt_jobs (
	id TEXT NOT NULL,
	owner TEXT NOT NULL,
	idempotency_key TEXT,
	fingerprint TEXT,
	problem TEXT NOT NULL,
	operation TEXT NOT NULL,
	extra_curves BOOLEAN NOT NULL,
	status TEXT NOT NULL,
	canceling BOOLEAN NOT NULL,
	stage TEXT,
	time_limit DOUBLE,
	spent DOUBLE NOT NULL,
	touched_at DOUBLE,
	created_at DOUBLE NOT NULL,
	started_at DOUBLE,
	finished_at DOUBLE,
	expires_at DOUBLE,
	PRIMARY KEY (id),
	UNIQUE (owner, idempotency_key)
);
INSERT INTO "maintopt_jobs" VALUES('06630b4922da423627cc828da2972666','','a7937b64b8caa58f03721bb6bacf5c78cb235febe0e70b1b84cd99541461a08e','619696749f92ab3410e6af6a36962df559d34b464b58ebf5f478f0c9da0c65a5','redundancy','solve',1,'succeeded',0,NULL,NULL,1.7018795013427734375e-02,1.79774998682701444632e+09,1.79774998307700443261e+09,1.79774998681301331521e+09,1.79774998683099746701e+09,4.95134998683099746691e+09);
INSERT INTO "maintopt_jobs" VALUES('06630b49238dba95728ee3dfce40dd95','',NULL,NULL,'redundancy','solve',1,'canceled',1,NULL,NULL,0.0,1.79774998314998745918e+09,1.79774998312101960185e+09,NULL,1.79774998315199899668e+09,4.95134998315199851984e+09);
INSERT INTO "maintopt_jobs" VALUES('06630b495cf934c14126cef53f121c73','',NULL,NULL,'redundancy','solve',1,'running',0,NULL,NULL,3.47199892997741699218e+00,1.79774999088199138636e+09,1.79774998688398456566e+09,1.79774998741099834445e+09,NULL,NULL);
INSERT INTO "maintopt_jobs" VALUES('06630b496c69637e7ae3112f13228ab6','',NULL,NULL,'redundancy','solve',1,'queued',0,NULL,NULL,0.0,NULL,1.79774998789600872991e+09,NULL,NULL,NULL);
INSERT INTO "maintopt_jobs" VALUES('06630b496c917e0f3b2ac90016d13e34','',NULL,NULL,'redundancy','batch',0,'running',0,NULL,30.0,2.495983123779296875e+00,1.79774999087000179288e+09,1.7977499879059865474e+09,1.79774998837498426436e+09,NULL,NULL);
CREATE TABLE maintopt_parts (
	job_id TEXT NOT NULL,
	number INTEGER NOT NULL,
	worker TEXT,
	attempts INTEGER NOT NULL,
	progress DOUBLE NOT NULL,
	done BOOLEAN NOT NULL,
	PRIMARY KEY (job_id, number),
	FOREIGN KEY(job_id) REFERENCES maintopt_jobs (id) ON DELETE CASCADE
);
INSERT INTO "maintopt_parts" VALUES('06630b4922da423627cc828da2972666',0,'worker-18d53c2a05046e90',1,0.0,1);
INSERT INTO "maintopt_parts" VALUES('06630b49238dba95728ee3dfce40dd95',0,NULL,0,0.0,0);
INSERT INTO "maintopt_parts" VALUES('06630b495cf934c14126cef53f121c73',0,'worker-18d53c2a05046e90',1,0.0,0);
INSERT INTO "maintopt_parts" VALUES('06630b496c69637e7ae3112f13228ab6',0,NULL,0,0.0,0);
INSERT INTO "maintopt_parts" VALUES('06630b496c917e0f3b2ac90016d13e34',0,'worker-18d53c2a05046e90',1,1.0,1);
INSERT INTO "maintopt_parts" VALUES('06630b496c917e0f3b2ac90016d13e34',1,'worker-18d53c2a05046e90',1,0.0,0);
CREATE TABLE maintopt_workers (
	id TEXT NOT NULL,
	alive_until DOUBLE NOT NULL,
	PRIMARY KEY (id)
);
INSERT INTO "maintopt_workers" VALUES('server-926013da5a4164f3',0.0);
INSERT INTO "maintopt_workers" VALUES('worker-18d53c2a05046e90',0.0);
CREATE TABLE notifications (
    message_uuid TEXT NOT NULL DEFAULT (hex(randomblob(16))) PRIMARY KEY,
    destination_uuid TEXT NOT NULL,
    topic TEXT,
    message TEXT NOT NULL,
    created_at_epoch_ms INTEGER NOT NULL DEFAULT (strftime('%s','now') * 1000), "serialization" TEXT DEFAULT NULL, "consumed" BOOLEAN NOT NULL DEFAULT FALSE, consumed_by_function_id INTEGER,
    FOREIGN KEY (destination_uuid) REFERENCES workflow_status(workflow_uuid)
        ON UPDATE CASCADE ON DELETE CASCADE
);
CREATE TABLE "operation_outputs" (
    workflow_uuid TEXT NOT NULL,
    function_id INTEGER NOT NULL,
    function_name TEXT NOT NULL DEFAULT '',
    output TEXT,
    error TEXT,
    child_workflow_id TEXT,
    started_at_epoch_ms INTEGER,
    completed_at_epoch_ms INTEGER,
    serialization TEXT,
    application_name TEXT DEFAULT NULL,
    retention_timestamp INTEGER NOT NULL DEFAULT (strftime('%s','now') * 1000),
    PRIMARY KEY (workflow_uuid, function_id)
);
CREATE TABLE queues (
    queue_id TEXT PRIMARY KEY DEFAULT (hex(randomblob(16))),
    name TEXT NOT NULL UNIQUE,
    concurrency INTEGER,
    worker_concurrency INTEGER,
    rate_limit_max INTEGER,
    rate_limit_period_sec REAL,
    priority_enabled BOOLEAN NOT NULL DEFAULT FALSE,
    partition_queue BOOLEAN NOT NULL DEFAULT FALSE,
    polling_interval_sec REAL NOT NULL DEFAULT 1.0,
    created_at INTEGER NOT NULL DEFAULT (strftime('%s','now') * 1000),
    updated_at INTEGER NOT NULL DEFAULT (strftime('%s','now') * 1000)
, "application_name" TEXT DEFAULT NULL, "partition_concurrency" INTEGER DEFAULT NULL, "partition_worker_concurrency" INTEGER DEFAULT NULL, "partition_rate_limit_max" INTEGER DEFAULT NULL, "partition_rate_limit_period_sec" REAL DEFAULT NULL);
INSERT INTO "queues" VALUES('DE7E6B500A43864018242C837263EC22','jobs',NULL,1,NULL,NULL,1,0,0.5,1797749985000,1797749985281,'maintopt',NULL,NULL,NULL,NULL);
INSERT INTO "queues" VALUES('3A29CB207939BB54EE6A3B09FAD58E7E','batches',NULL,1,NULL,NULL,1,0,0.5,1797749985000,1797749985294,'maintopt',NULL,NULL,NULL,NULL);
CREATE TABLE streams (
    workflow_uuid TEXT NOT NULL,
    key TEXT NOT NULL,
    value TEXT NOT NULL,
    "offset" INTEGER NOT NULL, function_id INTEGER NOT NULL DEFAULT 0, "serialization" TEXT DEFAULT NULL,
    PRIMARY KEY (workflow_uuid, key, "offset"),
    FOREIGN KEY (workflow_uuid) REFERENCES workflow_status(workflow_uuid)
        ON UPDATE CASCADE ON DELETE CASCADE
);
CREATE TABLE workflow_events (
    workflow_uuid TEXT NOT NULL,
    key TEXT NOT NULL,
    value TEXT NOT NULL, "serialization" TEXT DEFAULT NULL,
    PRIMARY KEY (workflow_uuid, key),
    FOREIGN KEY (workflow_uuid) REFERENCES workflow_status(workflow_uuid)
        ON UPDATE CASCADE ON DELETE CASCADE
);
CREATE TABLE workflow_events_history (
    workflow_uuid TEXT NOT NULL,
    function_id INTEGER NOT NULL,
    key TEXT NOT NULL,
    value TEXT NOT NULL, "serialization" TEXT DEFAULT NULL,
    PRIMARY KEY (workflow_uuid, function_id, key),
    FOREIGN KEY (workflow_uuid) REFERENCES workflow_status(workflow_uuid)
        ON UPDATE CASCADE ON DELETE CASCADE
);
CREATE TABLE workflow_input (
    workflow_uuid TEXT NOT NULL PRIMARY KEY,
    inputs TEXT,
    retention_timestamp INTEGER NOT NULL DEFAULT (strftime('%s','now') * 1000)
);
INSERT INTO "workflow_input" VALUES('06630b495cf934c14126cef53f121c73-0','{"namedArgs":{},"positionalArgs":["06630b495cf934c14126cef53f121c73",0]}',1797749986000);
INSERT INTO "workflow_input" VALUES('06630b496c69637e7ae3112f13228ab6-0','{"namedArgs":{},"positionalArgs":["06630b496c69637e7ae3112f13228ab6",0]}',1797749987000);
INSERT INTO "workflow_input" VALUES('06630b496c917e0f3b2ac90016d13e34-1','{"namedArgs":{},"positionalArgs":["06630b496c917e0f3b2ac90016d13e34",1]}',1797749987000);
CREATE TABLE workflow_output (
    workflow_uuid TEXT NOT NULL PRIMARY KEY,
    output TEXT,
    error TEXT,
    retention_timestamp INTEGER NOT NULL DEFAULT (strftime('%s','now') * 1000)
);
CREATE TABLE workflow_schedules (
    schedule_id TEXT PRIMARY KEY,
    schedule_name TEXT NOT NULL UNIQUE,
    workflow_name TEXT NOT NULL,
    workflow_class_name TEXT,
    schedule TEXT NOT NULL,
    status TEXT NOT NULL DEFAULT 'ACTIVE',
    context TEXT NOT NULL
, "last_fired_at" TEXT DEFAULT NULL, "automatic_backfill" BOOLEAN NOT NULL DEFAULT FALSE, "cron_timezone" TEXT DEFAULT NULL, "queue_name" TEXT DEFAULT NULL, "application_name" TEXT DEFAULT NULL, "object_name" TEXT DEFAULT NULL, "object_id" TEXT DEFAULT NULL, "queue_partition_key" TEXT DEFAULT NULL);
CREATE TABLE workflow_status (
    workflow_uuid TEXT PRIMARY KEY,
    status TEXT,
    name TEXT,
    authenticated_user TEXT,
    assumed_role TEXT,
    authenticated_roles TEXT,
    request TEXT,
    output TEXT,
    error TEXT,
    executor_id TEXT,
    created_at INTEGER NOT NULL DEFAULT (strftime('%s','now') * 1000),
    updated_at INTEGER NOT NULL DEFAULT (strftime('%s','now') * 1000),
    application_version TEXT,
    application_id TEXT,
    class_name TEXT DEFAULT NULL,
    config_name TEXT DEFAULT NULL,
    recovery_attempts INTEGER DEFAULT 0,
    queue_name TEXT,
    workflow_timeout_ms INTEGER,
    workflow_deadline_epoch_ms INTEGER,
    inputs TEXT,
    started_at_epoch_ms INTEGER,
    deduplication_id TEXT,
    priority INTEGER NOT NULL DEFAULT 0
, queue_partition_key TEXT, forked_from TEXT, "owner_xid" TEXT DEFAULT NULL, "parent_workflow_id" TEXT DEFAULT NULL, "serialization" TEXT DEFAULT NULL, "delay_until_epoch_ms" BIGINT DEFAULT NULL, "was_forked_from" BOOLEAN NOT NULL DEFAULT FALSE, "rate_limited" BOOLEAN NOT NULL DEFAULT FALSE, "completed_at" BIGINT, "attributes" TEXT, "schedule_name" TEXT, "debounce_deadline_epoch_ms" BIGINT DEFAULT NULL, "is_debounced" BOOLEAN NOT NULL DEFAULT FALSE, "application_name" TEXT DEFAULT NULL, "creator_xid" TEXT DEFAULT NULL, "suspend_key" TEXT DEFAULT NULL, "archive_pending" BOOLEAN DEFAULT NULL, "result_waiter_ids" TEXT DEFAULT NULL, "object_name" TEXT DEFAULT NULL, "object_id" TEXT DEFAULT NULL);
INSERT INTO "workflow_status" VALUES('06630b495cf934c14126cef53f121c73-0','PENDING','run_part',NULL,NULL,NULL,NULL,NULL,NULL,'worker-18d53c2a05046e90',1797749986000,1797749987000,'format-1',NULL,NULL,NULL,1,'jobs',NULL,NULL,NULL,1797749987000,NULL,1,NULL,NULL,'d0d8b709-1ed2-4942-97fa-c898b994a2ab',NULL,'portable_json',NULL,0,0,NULL,'null',NULL,NULL,0,'maintopt','4c9ef87e-9a0f-4368-9a3a-c6fc30d41ce7',NULL,NULL,NULL,NULL,NULL);
INSERT INTO "workflow_status" VALUES('06630b496c69637e7ae3112f13228ab6-0','ENQUEUED','run_part',NULL,NULL,NULL,NULL,NULL,NULL,NULL,1797749987000,1797749987000,'format-1',NULL,NULL,NULL,0,'jobs',NULL,NULL,NULL,NULL,NULL,1,NULL,NULL,NULL,NULL,'portable_json',NULL,0,0,NULL,'null',NULL,NULL,0,'maintopt','2c61aa84-9395-47fd-b2bf-ce52b5c6315d',NULL,NULL,NULL,NULL,NULL);
INSERT INTO "workflow_status" VALUES('06630b496c917e0f3b2ac90016d13e34-1','PENDING','run_part',NULL,NULL,NULL,NULL,NULL,NULL,'worker-18d53c2a05046e90',1797749987000,1797749988000,'format-1',NULL,NULL,NULL,1,'batches',NULL,NULL,NULL,1797749988000,NULL,2,NULL,NULL,'38c2d4ad-f1ab-4846-bdd1-35d4da8ae52f',NULL,'portable_json',NULL,0,0,NULL,'null',NULL,NULL,0,'maintopt','3490fe5d-970d-4710-83e1-48730fd275b2',NULL,NULL,NULL,NULL,NULL);
CREATE INDEX maintopt_jobs_by_owner ON maintopt_jobs (owner, id);
CREATE INDEX maintopt_jobs_by_status ON maintopt_jobs (status, owner);
CREATE INDEX ix_maintopt_jobs_expires_at ON maintopt_jobs (expires_at);
CREATE INDEX workflow_status_created_at_index ON workflow_status (created_at);
CREATE INDEX idx_workflow_topic ON notifications (destination_uuid, topic);
CREATE INDEX "idx_workflow_status_delayed" ON "workflow_status" ("delay_until_epoch_ms") WHERE status = 'DELAYED';
CREATE INDEX "idx_workflow_status_forked_from" ON "workflow_status" ("forked_from") WHERE "forked_from" IS NOT NULL;
CREATE INDEX "idx_workflow_status_parent_workflow_id" ON "workflow_status" ("parent_workflow_id") WHERE "parent_workflow_id" IS NOT NULL;
CREATE UNIQUE INDEX "uq_workflow_status_dedup_id" ON "workflow_status" ("queue_name", "deduplication_id") WHERE "deduplication_id" IS NOT NULL;
CREATE INDEX "idx_workflow_status_pending" ON "workflow_status" ("created_at") WHERE "status" = 'PENDING';
CREATE INDEX "idx_workflow_status_failed" ON "workflow_status" ("status", "created_at") WHERE "status" IN ('ERROR', 'CANCELLED', 'MAX_RECOVERY_ATTEMPTS_EXCEEDED');
CREATE INDEX "idx_workflow_status_rate_limited" ON "workflow_status" ("queue_name", "started_at_epoch_ms") WHERE "rate_limited" = TRUE;
CREATE INDEX "idx_workflow_status_completed_at" ON "workflow_status" ("completed_at") WHERE "completed_at" IS NOT NULL;
CREATE INDEX "idx_workflow_status_started_at" ON "workflow_status" ("started_at_epoch_ms") WHERE "started_at_epoch_ms" IS NOT NULL;
CREATE INDEX "idx_workflow_status_schedule_name" ON "workflow_status" ("schedule_name") WHERE "schedule_name" IS NOT NULL;
CREATE UNIQUE INDEX "uq_application_versions_owner_version"
    ON application_versions ("application_name", "version_name")
    WHERE "application_name" IS NOT NULL;
CREATE UNIQUE INDEX "uq_application_versions_unclaimed_version"
    ON application_versions ("version_name")
    WHERE "application_name" IS NULL;
CREATE INDEX idx_workflow_input_retention
    ON workflow_input (retention_timestamp);
CREATE INDEX idx_workflow_output_retention
    ON workflow_output (retention_timestamp);
CREATE INDEX idx_operation_outputs_retention
    ON operation_outputs (retention_timestamp);
CREATE INDEX "idx_workflow_status_in_flight_v2" ON "workflow_status" ("queue_name", "status", "priority", "created_at", "application_name") WHERE "status" IN ('ENQUEUED', 'PENDING');
CREATE INDEX "idx_workflow_status_partition_dequeue_v3" ON "workflow_status" ("queue_name", "status", "queue_partition_key", "priority", "created_at", "workflow_uuid", "application_name") WHERE "status" IN ('ENQUEUED', 'PENDING') AND "queue_partition_key" IS NOT NULL;
CREATE INDEX "idx_operation_outputs_completed_at_function_name_v2" ON "operation_outputs" ("completed_at_epoch_ms", "function_name", "application_name");
CREATE INDEX "idx_application_versions_timestamp" ON "application_versions" ("version_timestamp" DESC);
CREATE INDEX "idx_application_versions_owner_timestamp" ON "application_versions" ("application_name", "version_timestamp" DESC);
CREATE INDEX "idx_workflow_status_suspended" ON "workflow_status" ("delay_until_epoch_ms") WHERE "status" = 'SUSPENDED';
CREATE INDEX "idx_workflow_status_deadline_v2" ON "workflow_status" ("workflow_deadline_epoch_ms") WHERE "status" IN ('ENQUEUED', 'PENDING', 'DELAYED', 'SUSPENDED') AND "workflow_deadline_epoch_ms" IS NOT NULL;
CREATE INDEX "idx_external_objects_store_created_at" ON "external_objects" ("store_id", "created_at");
CREATE INDEX "idx_workflow_status_archive_pending" ON "workflow_status" ("application_name", "completed_at", "workflow_uuid") WHERE "archive_pending" IS TRUE;
CREATE INDEX "idx_workflow_status_object" ON "workflow_status" ("object_name", "created_at", "application_name") WHERE "object_name" IS NOT NULL;
CREATE INDEX "idx_workflow_status_object_id" ON "workflow_status" ("object_id", "created_at", "application_name") WHERE "object_id" IS NOT NULL;
COMMIT;
