
SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;

CREATE SCHEMA sealtrail;

SET default_tablespace = '';

SET default_table_access_method = heap;

CREATE TABLE sealtrail.claims (
    key text NOT NULL COLLATE pg_catalog."C",
    expires bigint NOT NULL
);

CREATE TABLE sealtrail.head (
    id bigint NOT NULL,
    version bigint NOT NULL,
    checkpoint text,
    size bigint DEFAULT 0 NOT NULL,
    moved_to text,
    needs_scrub bigint DEFAULT 0 NOT NULL,
    CONSTRAINT head_id_check CHECK ((id = 1))
);

CREATE TABLE sealtrail.records (
    seq bigint NOT NULL,
    recorded timestamp with time zone,
    class text COLLATE pg_catalog."C",
    removed_by bigint,
    "time" timestamp with time zone,
    id text COLLATE pg_catalog."C",
    type text COLLATE pg_catalog."C",
    severity text COLLATE pg_catalog."C",
    outcome text COLLATE pg_catalog."C",
    run_id text COLLATE pg_catalog."C",
    session_id text COLLATE pg_catalog."C",
    trace_id text COLLATE pg_catalog."C",
    request_id text COLLATE pg_catalog."C",
    actor_type text COLLATE pg_catalog."C",
    actor_id text COLLATE pg_catalog."C",
    resource_type text COLLATE pg_catalog."C",
    resource_id text COLLATE pg_catalog."C",
    line text NOT NULL COLLATE pg_catalog."C"
);
ALTER TABLE ONLY sealtrail.records ALTER COLUMN line SET STATISTICS 0;

CREATE VIEW sealtrail.events AS
 SELECT records.seq,
    records.recorded,
    records.class,
    records."time",
    records.id,
    records.type,
    records.severity,
    records.outcome,
    records.run_id,
    records.session_id,
    records.trace_id,
    records.request_id,
    records.actor_type,
    records.actor_id,
    records.resource_type,
    records.resource_id,
    ((
        CASE
            WHEN (strpos(records.line, '\u'::text) = 0) THEN records.line
            ELSE regexp_replace(replace(records.line, '\\'::text, '\u005c'::text), '\\u0000|\\ud[89ab]..(?!\\ud[c-f])|(?<!\\ud[89ab]..)\\ud[c-f]..'::text, '\\ufffd'::text, 'gi'::text)
        END)::json -> 'event'::text) AS event
   FROM sealtrail.records
  WHERE ((records.removed_by IS NULL) AND (records.class <> 'system'::text) AND ((records.seq >= 0) AND (records.seq <= ( SELECT (head.size - 1)
           FROM sealtrail.head))));

CREATE TABLE sealtrail.quarantine (
    seq bigint,
    line text,
    found_at bigint,
    bytes bigint,
    fingerprint bigint
);
ALTER TABLE ONLY sealtrail.quarantine ALTER COLUMN line SET STATISTICS 0;

COPY sealtrail.claims (key, expires) FROM stdin;
\.

COPY sealtrail.head (id, version, checkpoint, size, moved_to, needs_scrub) FROM stdin;
1	1	sealtrail-735109e1bb674fd51713\n14\nIJspHoAX7mrvOOaWNkVzebUJn3LLineGy9XejzUX728=\n\n— sealtrail-735109e1bb674fd51713 Fm7MoqCaOE1TtWrueTjysgK1ZOo6zQ77dsJqR/qibefD9AzB3BFEOKKvc2MfD+PKtHZpOyvi4G7CVY7BE4ehOzMNMAo=\n	14	\N	0
\.

COPY sealtrail.quarantine (seq, line, found_at, bytes, fingerprint) FROM stdin;
\.

COPY sealtrail.records (seq, recorded, class, removed_by, "time", id, type, severity, outcome, run_id, session_id, trace_id, request_id, actor_type, actor_id, resource_type, resource_id, line) FROM stdin;
0	2026-12-21 07:33:37.246+00	system	\N	2026-12-21 07:33:37.246+00	01MABRABAY000CSHNJM9MJVZBX	sealtrail.created	info	\N	\N	\N	\N	\N	\N	\N	\N	\N	{"seq":0,"recorded":"2026-12-21T07:33:37.246Z","class":"system","run":null,"parent":null,"prev":"0000000000000000000000000000000000000000000000000000000000000000","digest":"11b77823a433743946d42e0f8b87f4121028dc008f96aa672a6db89905b03619","event":{"id":"01MABRABAY000CSHNJM9MJVZBX","time":"2026-12-21T07:33:37.246Z","type":"sealtrail.created","severity":"info","summary":"The log sealtrail-735109e1bb674fd51713 was created.","data":{"format":1,"origin":"sealtrail-735109e1bb674fd51713","key":"sealtrail-735109e1bb674fd51713+68a30744+AdN/YZFHsOYfU4K+L+T/Brn0HlNJ6jihJ90mrTug4rHF"},"salt":"0eb9836db39bb7be78cff62c8c067de6"}}
1	2026-12-21 07:33:37.306+00	system	\N	2026-12-21 07:33:37.306+00	ca6399e17c995bb08dadf50cde59eea0	sealtrail.configured	info	\N	\N	\N	\N	\N	\N	\N	\N	\N	{"seq":1,"recorded":"2026-12-21T07:33:37.306Z","class":"system","run":null,"parent":null,"prev":"3087beb585124e3918d083229bc0878149a71f806da430da816f4de3da0dc480","digest":"636d80f3cbaae243397dbd74304ca4a7ea6552f6a97b055ee687aee178feb795","event":{"id":"ca6399e17c995bb08dadf50cde59eea0","time":"2026-12-21T07:33:37.306Z","type":"sealtrail.configured","severity":"info","summary":"The settings for recording took effect.","data":{"least_severity":"debug","classes":[],"redaction":{"content":"full","content_by_type":{},"max_string_bytes":262144,"disable":[],"drop_fields":[],"secret_env":[],"patterns":[],"allowed_values":0}},"salt":"cc2189430f7a9a5aa4cea7bbb288067f"}}
2	2026-12-21 07:33:37.319+00	audit	\N	2026-12-01 09:00:00+00	e1	run.started	info	\N	r-1	\N	\N	\N	agent	billing	\N	\N	{"seq":2,"recorded":"2026-12-21T07:33:37.319Z","class":"audit","run":"c3a0249aede8d4936bbc6aa45b449670","parent":null,"prev":"74b9e63213be8a9d45bcd196e835d5ab4ebf258db25cc27e9e60a1f1f3f64c72","digest":"7e716c8348f74579ba22dd95685fdd6ddf3cad3b33d044b278289181253b8361","event":{"id":"e1","time":"2026-12-01T09:00:00Z","type":"run.started","severity":"info","summary":"billing started run r-1.","actor":{"type":"agent","id":"billing"},"run_id":"r-1","salt":"059291761fcd44c40f8fef70cc7e0a97"}}
3	2026-12-21 07:33:37.319+00	audit	\N	2026-12-01 09:00:01.123+00	e2	tool.executed	info	ok	r-1	\N	\N	\N	\N	\N	tool	refund	{"seq":3,"recorded":"2026-12-21T07:33:37.319Z","class":"audit","run":"c3a0249aede8d4936bbc6aa45b449670","parent":2,"prev":"3482267c9257ca4e452e112390ab9a647f43ce1aa3031e8ead14d322d5a45cf0","digest":"1e5f8a2fdd73369735ee0a4989000b407946b166918004100b2d5c9fc53d5498","event":{"id":"e2","time":"2026-12-01T09:00:01.123456789Z","type":"tool.executed","severity":"info","summary":"The agent called refund, which succeeded.","resource":{"type":"tool","id":"refund"},"outcome":"ok","run_id":"r-1","data":{"amount":1.0,"order":9007199254740993,"note":"Größe ✓"},"salt":"c93d361a4d9160280d5666fd5dda0fe8"}}
4	2026-12-21 07:33:37.319+00	events	10	\N	\N	\N	\N	\N	\N	\N	\N	\N	\N	\N	\N	\N	{"seq":4,"recorded":"2026-12-21T07:33:37.319Z","class":"events","run":"c3a0249aede8d4936bbc6aa45b449670","parent":3,"prev":"883cdd5e53a155fd302ab5265a4f4cccbd625e7d2d910a9c89d786fe3c195f80","digest":"b97e5eba74f3892fa4745f805b279b9ce63775cf59c0c95c8204408d7f2301f1","removed_by":10}
5	2026-12-21 07:33:37.319+00	audit	\N	2026-12-01 09:00:03+00	e4	approval.resolved	info	\N	r-1	\N	\N	a-1	\N	\N	\N	\N	{"seq":5,"recorded":"2026-12-21T07:33:37.319Z","class":"audit","run":"c3a0249aede8d4936bbc6aa45b449670","parent":4,"prev":"76776242a39e3ae8665cc17db86e821f2465761198dfefa0904d7bf00c9c308c","digest":"c4d5a6fcb4faf4bd1bd730e5e653856863186a97484abfe1d405e09b7952540a","event":{"id":"e4","time":"2026-12-01T09:00:03Z","type":"approval.resolved","severity":"info","summary":"duty-manager approved the request a-1.","run_id":"r-1","request_id":"a-1","approval":{"status":"approved","approver":"duty-manager"},"salt":"60e54361f22b96850583c4b3201b4101"}}
6	2026-12-21 07:33:37.319+00	audit	\N	2026-12-01 10:00:00+00	e5	run.started	info	\N	r-2	\N	\N	\N	\N	\N	\N	\N	{"seq":6,"recorded":"2026-12-21T07:33:37.319Z","class":"audit","run":"6ac06b52adcb644d50c33ec7c90db282","parent":null,"prev":"fb9cd86894e158cc2dc4813eb5b1297551af891fb85eb48b2921dff8b31c2970","digest":"dcda57cb0bb89173cc6ee8ce06b390e709cd328b9c0db6ecc44f8712f50d17cf","event":{"id":"e5","time":"2026-12-01T10:00:00Z","type":"run.started","severity":"info","summary":"The agent started run r-2.","run_id":"r-2","salt":"6e78b98de725aa00d7c14605a7eccb93"}}
7	2026-12-21 07:33:37.319+00	errors	\N	2026-12-01 10:00:01+00	9e9a30d3a06cabf2ae9a02ffe9eea72a	error.raised	error	\N	r-2	\N	\N	\N	\N	\N	\N	\N	{"seq":7,"recorded":"2026-12-21T07:33:37.319Z","class":"errors","run":"6ac06b52adcb644d50c33ec7c90db282","parent":6,"prev":"b78b9d929467bf55ec68690087b9033c8be822b8d138c449ee2e507930a9ebeb","digest":"f64539a57ab4cc438610776921e54d290d590a3f81e41988e3973da8994706c7","event":{"id":"9e9a30d3a06cabf2ae9a02ffe9eea72a","time":"2026-12-01T10:00:01Z","type":"error.raised","severity":"error","summary":"The agent hit an error: no answer.","run_id":"r-2","error":{"code":"timeout","message":"no answer"},"salt":"a88a62a91246c44ff8b1de0a34f65490"}}
8	2026-12-21 07:33:37.358+00	system	\N	2026-12-21 07:33:37.358+00	01MABRABEE000BD5ZSVRGPCXZ7	sealtrail.key_rotated	info	\N	\N	\N	\N	\N	\N	\N	\N	\N	{"seq":8,"recorded":"2026-12-21T07:33:37.358Z","class":"system","run":null,"parent":null,"prev":"68d9b0762ae56aad5759b8f595762d96f0c0c34248cba8ff7a80e54885e7cbde","digest":"183424f0756e39c05bbd05b13ea1aac0878ebec25534ba891d1399bc396fe991","event":{"id":"01MABRABEE000BD5ZSVRGPCXZ7","time":"2026-12-21T07:33:37.358Z","type":"sealtrail.key_rotated","severity":"info","summary":"The log's signing key was replaced.","data":{"key":"sealtrail-735109e1bb674fd51713+166ecca2+AUuEhkmAcVk9Ors54FMA1rd7YHQy5qe/l6RX6/kfDWcC","endorsement":"sealtrail.key/1\\nsealtrail-735109e1bb674fd51713\\n8\\nsealtrail-735109e1bb674fd51713+166ecca2+AUuEhkmAcVk9Ors54FMA1rd7YHQy5qe/l6RX6/kfDWcC\\n\\n— sealtrail-735109e1bb674fd51713 aKMHRHsjsZFzezldb+OZhrPBC6DYcOs5uRO2/UWHnYsM2+LWGvB3Zhpf9PwFUpXedELEqU8bSXxcaXYwnEQpirZDigA=\\n"},"salt":"7613cd73c0b83c9f0fea5b8bed46bf30"}}
9	2026-12-21 07:33:37.381+00	audit	\N	2026-12-21 07:33:37.381+00	01MABRABF50000XAECJNRHY8XE	erasure.ordered	info	\N	\N	\N	\N	\N	operator	operator	\N	\N	{"seq":9,"recorded":"2026-12-21T07:33:37.381Z","class":"audit","run":null,"parent":null,"prev":"991e9c0b39453c151cb18bb70208d0ab6d4e72e2f261efb006889090b6857b25","digest":"16a6e4c9eb387a4bb270044ce835d4386a892c46548282ad51177f0fe1adb65c","event":{"id":"01MABRABF50000XAECJNRHY8XE","time":"2026-12-21T07:33:37.381Z","type":"erasure.ordered","severity":"info","summary":"Events were erased on request.","actor":{"type":"operator","id":"operator"},"data":{"reason":"asked for"},"salt":"ec10b2a992a0f1dc7ea3f0a676cd8b04"}}
10	2026-12-21 07:33:37.381+00	system	\N	2026-12-21 07:33:37.381+00	01MABRABF5000P3WP905C9TMFX	sealtrail.erased	info	\N	\N	\N	\N	\N	\N	\N	\N	\N	{"seq":10,"recorded":"2026-12-21T07:33:37.381Z","class":"system","run":null,"parent":null,"prev":"4ae513253844ff1996c09d645c71d1c2ed7d6dc66b8b6d28e63c06b9ed203c1f","digest":"040a23471e31e7f0bbe3709965553137f5c443528ec20c37c9bd317728d3e3e5","event":{"id":"01MABRABF5000P3WP905C9TMFX","time":"2026-12-21T07:33:37.381Z","type":"sealtrail.erased","severity":"info","summary":"Events were erased on request; record 9 says why.","data":{"ranges":[[4,4]],"ids":["ff9298063f9e1737506e642eaf4c105f"],"note":9},"salt":"ff7ab579641738168ac3a185a8faa629"}}
11	2026-12-21 07:33:37.418+00	audit	\N	2026-12-21 07:33:37.418+00	01MABRABGA0004JC1P43CN87P0	hold.added	info	\N	\N	\N	\N	\N	operator	operator	\N	\N	{"seq":11,"recorded":"2026-12-21T07:33:37.418Z","class":"audit","run":null,"parent":null,"prev":"38b1bdc808efe46fa5a35d75949c35ab218efc4247d46b29f770cd3e2de1672e","digest":"ba6a3e1689dea0cba4648376d9d485b365a053f70090bcbda0676b7f52746f57","event":{"id":"01MABRABGA0004JC1P43CN87P0","time":"2026-12-21T07:33:37.418Z","type":"hold.added","severity":"info","summary":"A legal hold was put in force.","actor":{"type":"operator","id":"operator"},"data":{"reason":"dispute","filter":{"run":["r-2"]}},"salt":"855d2865ce6e0d38b6435cd138325944"}}
12	2026-12-21 07:33:37.418+00	system	\N	2026-12-21 07:33:37.418+00	01MABRABGA000MX0FJ1YCQ1VKN	sealtrail.hold_added	info	\N	\N	\N	\N	\N	\N	\N	\N	\N	{"seq":12,"recorded":"2026-12-21T07:33:37.418Z","class":"system","run":null,"parent":null,"prev":"fb498176500c27579068989e2a900795c72006a0ea0fc220bd4d1002982d8535","digest":"91023843ec95c8e7fd37e18f59318f2dd141cd2fded1d2559250ea6ed6cdda48","event":{"id":"01MABRABGA000MX0FJ1YCQ1VKN","time":"2026-12-21T07:33:37.418Z","type":"sealtrail.hold_added","severity":"info","summary":"A legal hold came into force; record 11 says why.","data":{"note":11},"salt":"3ecf4a7d2062d6dd0a3c28eaa50e56e2"}}
13	2026-12-21 07:33:37.442+00	system	\N	2026-12-21 07:33:37.442+00	01MABRABH2000C2XFQ3ERNJJSS	sealtrail.client_added	info	\N	\N	\N	\N	\N	\N	\N	\N	\N	{"seq":13,"recorded":"2026-12-21T07:33:37.442Z","class":"system","run":null,"parent":null,"prev":"48e41eddc9c08c7dc079936f25caa7505a522c6c45f22cc1f1924f2301a5bf31","digest":"e4ece3ff3a340a777ca679af72f7a18edbb647ca72565981dd320ef8e4627db0","event":{"id":"01MABRABH2000C2XFQ3ERNJJSS","time":"2026-12-21T07:33:37.442Z","type":"sealtrail.client_added","severity":"info","summary":"The client auditor-1 was given access.","data":{"id":"ad9d5015795fe28a","name":"auditor-1","actor_type":"auditor","scopes":["read","bundle"],"auth":"api_key","key_sha256":"728967390b38a8372bb92616a8a58f34c83596d33b845a7ebf5fae39d36b5410"},"salt":"d41018d20a819bcf015c374b1029232c"}}
\.

ALTER TABLE ONLY sealtrail.claims
    ADD CONSTRAINT claims_pkey PRIMARY KEY (key);

ALTER TABLE ONLY sealtrail.head
    ADD CONSTRAINT head_pkey PRIMARY KEY (id);

ALTER TABLE ONLY sealtrail.records
    ADD CONSTRAINT records_pkey PRIMARY KEY (seq);

CREATE INDEX claims_by_expiry ON sealtrail.claims USING btree (expires);

CREATE INDEX quarantine_by_place ON sealtrail.quarantine USING btree (found_at);

CREATE INDEX records_by_actor_id ON sealtrail.records USING btree (actor_id) WHERE (actor_id IS NOT NULL);

CREATE INDEX records_by_run_id ON sealtrail.records USING btree (run_id) WHERE (run_id IS NOT NULL);

CREATE INDEX records_by_session_id ON sealtrail.records USING btree (session_id) WHERE (session_id IS NOT NULL);

CREATE INDEX records_by_time ON sealtrail.records USING btree ("time") WHERE ("time" IS NOT NULL);

CREATE INDEX records_by_trace_id ON sealtrail.records USING btree (trace_id) WHERE (trace_id IS NOT NULL);

CREATE INDEX records_by_type ON sealtrail.records USING btree (type) WHERE (type IS NOT NULL);

