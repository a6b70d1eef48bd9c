BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0001');
CREATE TABLE api_keys (
	id TEXT NOT NULL, 
	sha256 TEXT NOT NULL, 
	owner TEXT NOT NULL, 
	read_only BOOLEAN NOT NULL, 
	note TEXT NOT NULL, 
	created_at DATETIME NOT NULL, 
	revoked_at DATETIME, 
	CONSTRAINT pk_api_keys PRIMARY KEY (id), 
	CONSTRAINT uq_api_keys_sha256 UNIQUE (sha256)
);
INSERT INTO "api_keys" VALUES('00000000','1fe7dd4466795e9b4f8f9aa23df149ca16ce4e1fde216469110aac9e07352486','macro',0,'','2026-12-24 09:39:46.264227',NULL);
CREATE TABLE batches (
	id TEXT NOT NULL, 
	owner TEXT NOT NULL, 
	idempotency_key TEXT, 
	request_hash TEXT, 
	created_at DATETIME NOT NULL, 
	CONSTRAINT pk_batches PRIMARY KEY (id), 
	CONSTRAINT uq_batches_owner_idempotency_key UNIQUE (owner, idempotency_key)
);
INSERT INTO "batches" VALUES('5c4f9f51-9b32-4173-90c4-c07baf45b309','macro','once','0f64fce355d7ed3a748ad1c1f396489474835e83a848eb22611719a6ca1e0c6b','2026-12-24 09:39:46.475637');
CREATE TABLE blobs (
	sha256 TEXT NOT NULL, 
	parquet BLOB NOT NULL, 
	CONSTRAINT pk_blobs PRIMARY KEY (sha256)
);
INSERT INTO "blobs" VALUES('5ab41a8441206b81bcf153444c3e04729f4266b69e0918de4d1283dcd0887b1a',X'5041523115041550153A4C15081500120000A5060000003134303251310A0015320A00B033060000003134303251341500151415162C15081510150615061C000000A00200000008010203E4001500154C153A2C15081500150615061C000000820200000008010A000100120C070023000B0800800F000000000000001500153C15362C15081500150615061C0000007102000000030B000100211C400700B000214066666666666624401504194C35001806736368656D61150600150C25021808D8AFD988D8B1D98725004C1C00000015042502180AD8AFD8B1D8A2D985D8AF00150A25021808D985D8B5D8B1D981001608191C193C26001C150C1935000610191808D8AFD988D8B1D987150E160816A601169201265E2608292C15041500150200150015101502003C163019061926000800000026001C15041925060019180AD8AFD8B1D8A2D985D8AF150E160816721660269A01491C150015001502003C29061926000800000026001C150A19250600191808D985D8B5D8B1D981150E16081662165C26FA01491C150015001502003C29061926020600000016FA021608260816CE0200191C180C4152524F573A736368656D6118CC022F2F2F2F2F2F414141414151414141414141414B41417741426741464141674143674141414141424241414D41414141434141494141414142414149414141414241414141414D414141434D414141415041414141415141414143512F2F2F2F4141414241784141414141674141414142414141414141414141414941414141325958597464697832594541414159414341414741415941414141414141494178502F2F2F77414141514951414141414A41414141415141414141414141414143674141414E6976324C48596F746D46324B38414141674144414149414163414341414141414141414146414141414145414155414167414267414841417741414141514142414141414141414145464541414141434141414141454141414141414141414167414141445972396D49324C485A68774141414141454141514142414141414141414141413D001820706172717565742D6370702D6172726F772076657273696F6E2032362E302E31193C1C00001C00001C0000008A02000050415231');
INSERT INTO "blobs" VALUES('ee6800e0313834dbf2423749da40252cc04b75820e017871bcfae95502eacb0a',X'504152311504156415424C150A1500120000A5060000003134303251310A0015320A0015330A00B034060000003134303351311500151615182C150A1510150615061C000000B0020000000A0103038846001500155C15422C150A1500150615061C00000082020000000A010A000100120C070023000B0800130F08008010000000000000001500154C15422C150A1500150615061C0000007102000000031B000100211C40070041002140660100A0244000000000000026401504194C35001806736368656D61150600150C25021808D8AFD988D8B1D98725004C1C00000015042502180AD8AFD8B1D8A2D985D8AF00150A25021808D985D8B5D8B1D98100160A191C193C26001C150C1935000610191808D8AFD988D8B1D987150E160A16BC01169C0126662608292C15041500150200150015101502003C163C19061926000A00000026001C15041925060019180AD8AFD8B1D8A2D985D8AF150E160A168201166826A401491C150015001502003C29061926000A00000026001C150A19250600191808D985D8B5D8B1D981150E160A16721668268C02491C150015001502003C29061926020800000016B003160A260816EC0200191C180C4152524F573A736368656D6118CC022F2F2F2F2F2F414141414151414141414141414B41417741426741464141674143674141414141424241414D41414141434141494141414142414149414141414241414141414D414141434D414141415041414141415141414143512F2F2F2F4141414241784141414141674141414142414141414141414141414941414141325958597464697832594541414159414341414741415941414141414141494178502F2F2F77414141514951414141414A41414141415141414141414141414143674141414E6976324C48596F746D46324B38414141674144414149414163414341414141414141414146414141414145414155414167414267414841417741414141514142414141414141414145464541414141434141414141454141414141414141414167414141445972396D49324C485A68774141414141454141514142414141414141414141413D001820706172717565742D6370702D6172726F772076657273696F6E2032362E302E31193C1C00001C00001C0000008B02000050415231');
CREATE TABLE dataset_versions (
	dataset_id INTEGER NOT NULL, 
	version BIGINT NOT NULL, 
	sha256 TEXT NOT NULL, 
	details JSON NOT NULL, 
	created_at DATETIME NOT NULL, 
	CONSTRAINT pk_dataset_versions PRIMARY KEY (dataset_id, version), 
	CONSTRAINT fk_dataset_versions_dataset_id FOREIGN KEY(dataset_id) REFERENCES datasets (id) ON DELETE CASCADE, 
	CONSTRAINT fk_dataset_versions_sha256 FOREIGN KEY(sha256) REFERENCES blobs (sha256)
);
INSERT INTO "dataset_versions" VALUES(1,1,'5ab41a8441206b81bcf153444c3e04729f4266b69e0918de4d1283dcd0887b1a','{"n_rows": 4, "columns": [{"name": "\u062f\u0648\u0631\u0647", "type": "period"}, {"name": "\u062f\u0631\u0622\u0645\u062f", "type": "integer"}, {"name": "\u0645\u0635\u0631\u0641", "type": "number"}], "reading": {"format": "csv", "member": null, "sheet": null, "encoding": "utf-8", "separator": ",", "header_row": 2, "skipped_rows": [{"row": 1, "text": "\u062d\u0633\u0627\u0628\u200c\u0647\u0627"}], "decimal": ".", "missing_marks": [], "date_order": null, "calendar": "jalali"}, "warnings": [], "changes": null}','2026-12-24 09:39:46.342412');
INSERT INTO "dataset_versions" VALUES(1,2,'ee6800e0313834dbf2423749da40252cc04b75820e017871bcfae95502eacb0a','{"n_rows": 5, "columns": [{"name": "\u062f\u0648\u0631\u0647", "type": "period"}, {"name": "\u062f\u0631\u0622\u0645\u062f", "type": "integer"}, {"name": "\u0645\u0635\u0631\u0641", "type": "number"}], "reading": {"format": "csv", "member": null, "sheet": null, "encoding": "utf-8", "separator": ",", "header_row": 1, "skipped_rows": [], "decimal": null, "missing_marks": [], "date_order": null, "calendar": "jalali"}, "warnings": [], "changes": {"key": ["\u062f\u0648\u0631\u0647"], "n_added": 1, "n_revised": 0, "n_removed": 0, "added": [{"\u062f\u0648\u0631\u0647": "1403Q1"}], "revised": [], "removed": []}}','2026-12-24 09:39:46.460865');
CREATE TABLE datasets (
	id INTEGER NOT NULL, 
	owner TEXT NOT NULL, 
	name TEXT NOT NULL, 
	latest_version BIGINT NOT NULL, 
	CONSTRAINT pk_datasets PRIMARY KEY (id), 
	CONSTRAINT uq_datasets_owner_name UNIQUE (owner, name)
);
INSERT INTO "datasets" VALUES(1,'macro','accounts',2);
CREATE TABLE deliveries (
	number INTEGER NOT NULL, 
	id TEXT NOT NULL, 
	owner TEXT NOT NULL, 
	job_id TEXT NOT NULL, 
	url TEXT NOT NULL, 
	body TEXT NOT NULL, 
	status TEXT NOT NULL, 
	attempts JSON NOT NULL, 
	next_attempt_at DATETIME, 
	created_at DATETIME NOT NULL, 
	CONSTRAINT pk_deliveries PRIMARY KEY (number), 
	CONSTRAINT fk_deliveries_job_id FOREIGN KEY(job_id) REFERENCES jobs (id) ON DELETE CASCADE, 
	CONSTRAINT uq_deliveries_id UNIQUE (id)
);
INSERT INTO "deliveries" VALUES(1,'0e76e0b2-a4e3-4da5-91c3-075f10f37092','macro','331fed64-9e76-4f80-842f-0648ef60ac41','http://127.0.0.1:1/','{"type":"job.succeeded","timestamp":"2026-12-24T09:39:49.375687Z","data":{"id":"331fed64-9e76-4f80-842f-0648ef60ac41","model":"panel.regression","status":"succeeded","progress":1.0,"attempts":1,"error":null,"labels":{"team":"macro"},"created_at":"2026-12-24T09:39:46.398765Z","started_at":"2026-12-24T09:39:49.334740Z","finished_at":"2026-12-24T09:39:49.375687Z","batch_id":null,"schedule_id":"2fbbe3f8-90dd-4315-a025-976e4f72f35e","trigger":"manual","previous_id":null,"diff_url":null}}','pending','[]','2026-12-24 09:39:49.390278','2026-12-24 09:39:49.390281');
CREATE TABLE job_inputs (
	job_id TEXT NOT NULL, 
	role TEXT NOT NULL, 
	sha256 TEXT NOT NULL, 
	dataset_id INTEGER, 
	CONSTRAINT pk_job_inputs PRIMARY KEY (job_id, role), 
	CONSTRAINT fk_job_inputs_dataset_id FOREIGN KEY(dataset_id) REFERENCES datasets (id), 
	CONSTRAINT fk_job_inputs_job_id FOREIGN KEY(job_id) REFERENCES jobs (id) ON DELETE CASCADE, 
	CONSTRAINT fk_job_inputs_sha256 FOREIGN KEY(sha256) REFERENCES blobs (sha256)
);
INSERT INTO "job_inputs" VALUES('d9fbee69-d4bc-4d40-b9fd-09de58680ed4','main','ee6800e0313834dbf2423749da40252cc04b75820e017871bcfae95502eacb0a',1);
CREATE TABLE job_labels (
	job_id TEXT NOT NULL, 
	name TEXT NOT NULL, 
	value TEXT NOT NULL, 
	CONSTRAINT pk_job_labels PRIMARY KEY (job_id, name), 
	CONSTRAINT fk_job_labels_job_id FOREIGN KEY(job_id) REFERENCES jobs (id) ON DELETE CASCADE
);
INSERT INTO "job_labels" VALUES('331fed64-9e76-4f80-842f-0648ef60ac41','team','macro');
INSERT INTO "job_labels" VALUES('15fd2eca-80e9-45ed-b41a-16d5bbfcfdc5','team','macro');
INSERT INTO "job_labels" VALUES('1815a503-378a-4bcc-bf2d-cb95b49f2619','team','macro');
INSERT INTO "job_labels" VALUES('d9fbee69-d4bc-4d40-b9fd-09de58680ed4','team','macro');
CREATE TABLE jobs (
	number INTEGER NOT NULL, 
	id TEXT NOT NULL, 
	owner TEXT NOT NULL, 
	idempotency_key TEXT, 
	request_hash TEXT, 
	model TEXT NOT NULL, 
	spec JSON NOT NULL, 
	data JSON NOT NULL, 
	seed BIGINT NOT NULL, 
	labels JSON NOT NULL, 
	callback_url TEXT, 
	batch_id TEXT, 
	schedule_id TEXT, 
	"trigger" TEXT, 
	previous_id TEXT, 
	status TEXT NOT NULL, 
	progress DOUBLE NOT NULL, 
	attempts BIGINT NOT NULL, 
	error JSON, 
	created_at DATETIME NOT NULL, 
	started_at DATETIME, 
	finished_at DATETIME, 
	turn BIGINT NOT NULL, 
	is_long BOOLEAN NOT NULL, 
	lease TEXT, 
	lease_until DATETIME, 
	CONSTRAINT pk_jobs PRIMARY KEY (number), 
	CONSTRAINT fk_jobs_batch_id FOREIGN KEY(batch_id) REFERENCES batches (id), 
	CONSTRAINT fk_jobs_schedule_id FOREIGN KEY(schedule_id) REFERENCES schedules (id) ON DELETE SET NULL, 
	CONSTRAINT uq_jobs_id UNIQUE (id), 
	CONSTRAINT uq_jobs_owner_idempotency_key UNIQUE (owner, idempotency_key)
);
INSERT INTO "jobs" VALUES(1,'331fed64-9e76-4f80-842f-0648ef60ac41','macro',NULL,NULL,'panel.regression','{"y": "\u0645\u0635\u0631\u0641", "x": ["\u062f\u0631\u0622\u0645\u062f"], "entity": null, "time": "\u062f\u0648\u0631\u0647", "origin": null, "destination": null, "effects": null, "cluster": null, "weight": null, "drop_singletons": true, "confidence": 0.95, "method": "pooled", "covariance": "robust", "bandwidth": null, "intercept": true, "describe_by": [], "marginal_effects": []}','{"main": {"dataset": "accounts", "version": 1, "result": null, "table": null, "sha256": "5ab41a8441206b81bcf153444c3e04729f4266b69e0918de4d1283dcd0887b1a", "lineage": null}}',0,'{"team": "macro"}','http://127.0.0.1:1/',NULL,'2fbbe3f8-90dd-4315-a025-976e4f72f35e','manual',NULL,'succeeded',1.0,1,NULL,'2026-12-24 09:39:46.398765','2026-12-24 09:39:49.334740','2026-12-24 09:39:49.375687',0,0,NULL,NULL);
INSERT INTO "jobs" VALUES(2,'15fd2eca-80e9-45ed-b41a-16d5bbfcfdc5','macro',NULL,NULL,'panel.regression','{"y": "\u0645\u0635\u0631\u0641", "x": ["\u062f\u0631\u0622\u0645\u062f"], "entity": null, "time": "\u062f\u0648\u0631\u0647", "origin": null, "destination": null, "effects": null, "cluster": null, "weight": null, "drop_singletons": true, "confidence": 0.95, "method": "pooled", "covariance": "robust", "bandwidth": null, "intercept": true, "describe_by": [], "marginal_effects": []}','{"main": {"dataset": "accounts", "version": 2, "result": null, "table": null, "sha256": "ee6800e0313834dbf2423749da40252cc04b75820e017871bcfae95502eacb0a", "lineage": null}}',0,'{"team": "macro"}',NULL,'5c4f9f51-9b32-4173-90c4-c07baf45b309',NULL,NULL,NULL,'succeeded',1.0,1,NULL,'2026-12-24 09:39:46.477758','2026-12-24 09:39:49.392569','2026-12-24 09:39:49.398662',1,0,NULL,NULL);
INSERT INTO "jobs" VALUES(3,'1815a503-378a-4bcc-bf2d-cb95b49f2619','macro',NULL,NULL,'panel.regression','{"y": "lag(\u0645\u0635\u0631\u0641, 9)", "x": ["\u062f\u0631\u0622\u0645\u062f"], "entity": null, "time": "\u062f\u0648\u0631\u0647", "origin": null, "destination": null, "effects": null, "cluster": null, "weight": null, "drop_singletons": true, "confidence": 0.95, "method": "pooled", "covariance": "robust", "bandwidth": null, "intercept": true, "describe_by": [], "marginal_effects": []}','{"main": {"dataset": "accounts", "version": 2, "result": null, "table": null, "sha256": "ee6800e0313834dbf2423749da40252cc04b75820e017871bcfae95502eacb0a", "lineage": null}}',0,'{"team": "macro"}',NULL,'5c4f9f51-9b32-4173-90c4-c07baf45b309',NULL,NULL,NULL,'failed',0.0,1,'{"code": "too_few_rows", "detail": "No row is left to estimate on (5 missing in ''lag(\u0645\u0635\u0631\u0641, 9)''). Check the terms; a lag needs the period that lies that many steps earlier."}','2026-12-24 09:39:46.477762','2026-12-24 09:39:49.400444','2026-12-24 09:39:49.405275',2,0,NULL,NULL);
INSERT INTO "jobs" VALUES(4,'d9fbee69-d4bc-4d40-b9fd-09de58680ed4','macro',NULL,NULL,'panel.regression','{"y": "\u0645\u0635\u0631\u0641", "x": ["\u062f\u0631\u0622\u0645\u062f"], "entity": null, "time": "\u062f\u0648\u0631\u0647", "origin": null, "destination": null, "effects": null, "cluster": null, "weight": null, "drop_singletons": true, "confidence": 0.95, "method": "pooled", "covariance": "robust", "bandwidth": null, "intercept": true, "describe_by": [], "marginal_effects": []}','{"main": {"dataset": "accounts", "version": 2, "result": null, "table": null, "sha256": "ee6800e0313834dbf2423749da40252cc04b75820e017871bcfae95502eacb0a", "lineage": null}}',0,'{"team": "macro"}',NULL,NULL,NULL,NULL,NULL,'queued',0.0,0,NULL,'2026-12-24 09:39:49.431364',NULL,NULL,0,0,NULL,NULL);
CREATE TABLE result_chunks (
	job_id TEXT NOT NULL, 
	table_name TEXT NOT NULL, 
	first_row BIGINT NOT NULL, 
	content BLOB NOT NULL, 
	CONSTRAINT pk_result_chunks PRIMARY KEY (job_id, table_name, first_row), 
	CONSTRAINT fk_result_chunks_job_id FOREIGN KEY(job_id) REFERENCES results (job_id) ON DELETE CASCADE
);
INSERT INTO "result_chunks" VALUES('331fed64-9e76-4f80-842f-0648ef60ac41','coefficients',0,X'78015D904B4EC3401044EF326B33EA9EFE8EAF829065052F222524B21D58A02CB9081788B88DB90D6D842064FD54A57A75FF9AE661DCA7366D0E4FD39C9A344CF376DFCF436A211BB3913A1704298ADAA4697EEC86713C8C2B66C7CA40D5A922175B693F6F23BF492D666129EE45055C0B3335E9D83DF7BBD37733A9280B08B1B850C1266DB6DDEEF03244F19D6432F7AA42C05E1DA239E8E9785CA966572783826C0044E7E65761B92C1FCBFBE7DB72B9F150FA512014F3CA371E40B195901190AAAAF97F13CBEEAED51C5DC0C4035F99445842B100864F4CABD72A9031B692A83848C465BDE1CF0533386B1C5059AC5A21393F7C016C226E76');
INSERT INTO "result_chunks" VALUES('331fed64-9e76-4f80-842f-0648ef60ac41','tests',0,X'78011D8D410AC3201000BF227B96A2494C8DB7BEA314916A89B055C96E5A4AE9DF2B390D0C0C73FD02276270F00E18410271E04C9CEFE0C6419D9432462DF3A4EDD96A09F101EE808FA9D4672E81EB76A8E65F01F704AE37A3E9911D949E3A66BB48283BA25F3FADF29A2853DF5D1005616D8944D89250F0BBFD0173432A47');
INSERT INTO "result_chunks" VALUES('331fed64-9e76-4f80-842f-0648ef60ac41','descriptives',0,X'780155CD4D0A83301005E0BBCC3A0C33498C3157294522BA105A0BB548415C74D18BF402E2A27789B7692CF6C7590DBC99F7ED7AE8FCB9F6C5A10207F33D3CC334DF4040939F8A169C1270AC7C03CE626236B30465BD4602DA4B999755078ED110936625534B8AB45A2AEAD89022C5CD5FE309A11CC4460E6398C223FAE3CFD61F9BE5FB75E59831F9F324B221A98DCD326D3269D3958BC8D74B9086FD0B521C473D');
INSERT INTO "result_chunks" VALUES('331fed64-9e76-4f80-842f-0648ef60ac41','dropped_rows',0,X'78018BAE562A4A4D2CCECF53B252CACD2C2ECECC4B57D251CA8B2FCA2F2F56B232AC8D0500C4E90B68');
INSERT INTO "result_chunks" VALUES('15fd2eca-80e9-45ed-b41a-16d5bbfcfdc5','coefficients',0,X'78015D904B4EC3500C45F7F2C621F2EFD97ED90A42511432A8D4D22A4961803A64236CA062376137381554A5134F8E7CED731FDFD33C8CBBD4A47EFF32CDA94AC3346F76DD3CA406EA5CBC00C2DFCC559AE6E77618C7FDB862C6528C048030BB11ADB89B3711D0A7066B373432D642EEAE59AB74685FBBEDF1124DB1C4AA2E0268D9C4AAD46FDAEDFE6D88E807A8CDCCA900113311225FF0F1705831D6C5B23212017204B89CAAABC7725EBE96CFEF8FE57C27A36294292EFDCE3B9938A5D940894A91C20017DBAB0E799DD5D8C2C5E2695FF18D0E407CC31855448C3018DEFA4493524CA30DE5D0FD2713AA22C64EE8046C2A727AFA01AE3D6EFA');
INSERT INTO "result_chunks" VALUES('15fd2eca-80e9-45ed-b41a-16d5bbfcfdc5','tests',0,X'780115CD4D0AC2301040E1AB84599732F9A1B1D9790E91104CA48131299DA922E2DDADABB7FA78970F48618100AF44190660495259EA0DC2494F23CECECFD66BAB3DBA01F21D82FE27E6D2FAA3B6247D83600658E333D15E20E088A88DB11AD11833398BFE106D278ACB7BEDB214AE7CFCCE448AA9AF8555DA8A42F85E7F968C2A62');
INSERT INTO "result_chunks" VALUES('15fd2eca-80e9-45ed-b41a-16d5bbfcfdc5','descriptives',0,X'780155CD410AC2301040D1BBCCBA844CD224D35C45A4A4348B8056B0520471E1C28B7881D28577496FE354C5E26E3ECCCCDB5C6008C7149A5D040FF33D3FF334DFA080AE3E343DF8B2807D0C1DF84AA0334BB4E9939AAB3FB5751B07F0281C19529AA4456B1499E52EF1991392A770E61514F25AFC7179CC537E303AAEE0DB58045482568F8B1FFD3C250C51A99944945419F7E550AE9E656FFB02FE8A4506');
INSERT INTO "result_chunks" VALUES('15fd2eca-80e9-45ed-b41a-16d5bbfcfdc5','dropped_rows',0,X'78018BAE562A4A4D2CCECF53B252CACD2C2ECECC4B57D251CA8B2FCA2F2F56B232AC8D0500C4E90B68');
CREATE TABLE results (
	job_id TEXT NOT NULL, 
	head TEXT NOT NULL, 
	CONSTRAINT pk_results PRIMARY KEY (job_id), 
	CONSTRAINT fk_results_job_id FOREIGN KEY(job_id) REFERENCES jobs (id) ON DELETE CASCADE
);
INSERT INTO "results" VALUES('331fed64-9e76-4f80-842f-0648ef60ac41','{"id":"331fed64-9e76-4f80-842f-0648ef60ac41","model":"panel.regression","spec":{"y":"مصرف","x":["درآمد"],"entity":null,"time":"دوره","origin":null,"destination":null,"effects":null,"cluster":null,"weight":null,"drop_singletons":true,"confidence":0.95,"method":"pooled","covariance":"robust","bandwidth":null,"intercept":true,"describe_by":[],"marginal_effects":[]},"summary":{"n_obs":3,"n_entities":null,"n_clusters":null,"df_residual":1,"df_inference":1,"small_sample_factor":3.0,"r_squared":0.9937889261515296,"r_squared_adjusted":0.9875778523030592,"ssr":0.031842105263158234,"sigma_error":0.17844356324383975},"figures":[{"title":"Coefficients","table":"coefficients","where":{},"unless":{"term":["const"]},"facets":[],"x_label":null,"y_label":null,"kind":"estimates","label":["term"],"value":"estimate","lower":"ci_lower","upper":"ci_upper","series":[]}],"warnings":[{"code":"rows_dropped","detail":"1 of 4 rows were dropped: 1 missing in ''مصرف''."}],"provenance":{"data":{"main":{"dataset":"accounts","version":1,"result":null,"table":null,"sha256":"5ab41a8441206b81bcf153444c3e04729f4266b69e0918de4d1283dcd0887b1a","lineage":null}},"seed":0,"versions":{"python":"3.11.7","baravard":"0.1.0","numpy":"2.4.6","scipy":"1.17.1","pandas":"3.1.2","statsmodels":"0.15.0","numba":"0.68.1","casadi":"3.8.2","highspy":"1.16.1"},"compute_seconds":0.027358},"tables":{"coefficients":{"title":"Coefficients","keys":["term"],"columns":["term","estimate","std_error","statistic","p_value","ci_lower","ci_upper"],"n_rows":2},"tests":{"title":"Tests","keys":["test"],"columns":["test","statistic","df","df_denominator","p_value","null_hypothesis"],"n_rows":1},"descriptives":{"title":"Descriptive statistics","keys":["variable"],"columns":["variable","n_obs","mean","median","std_dev","min","max"],"n_rows":2},"dropped_rows":{"title":"Rows dropped","keys":["reason"],"columns":["reason","n_rows"],"n_rows":1},"dropped_terms":{"title":"Terms dropped","keys":["term"],"columns":["term","reason"],"n_rows":0}}}');
INSERT INTO "results" VALUES('15fd2eca-80e9-45ed-b41a-16d5bbfcfdc5','{"id":"15fd2eca-80e9-45ed-b41a-16d5bbfcfdc5","model":"panel.regression","spec":{"y":"مصرف","x":["درآمد"],"entity":null,"time":"دوره","origin":null,"destination":null,"effects":null,"cluster":null,"weight":null,"drop_singletons":true,"confidence":0.95,"method":"pooled","covariance":"robust","bandwidth":null,"intercept":true,"describe_by":[],"marginal_effects":[]},"summary":{"n_obs":4,"n_entities":null,"n_clusters":null,"df_residual":2,"df_inference":2,"small_sample_factor":2.0,"r_squared":0.9961637526309592,"r_squared_adjusted":0.994245628946439,"ssr":0.036703296703296945,"sigma_error":0.1354682558817691},"figures":[{"title":"Coefficients","table":"coefficients","where":{},"unless":{"term":["const"]},"facets":[],"x_label":null,"y_label":null,"kind":"estimates","label":["term"],"value":"estimate","lower":"ci_lower","upper":"ci_upper","series":[]}],"warnings":[{"code":"rows_dropped","detail":"1 of 5 rows were dropped: 1 missing in ''مصرف''."}],"provenance":{"data":{"main":{"dataset":"accounts","version":2,"result":null,"table":null,"sha256":"ee6800e0313834dbf2423749da40252cc04b75820e017871bcfae95502eacb0a","lineage":null}},"seed":0,"versions":{"python":"3.11.7","baravard":"0.1.0","numpy":"2.4.6","scipy":"1.17.1","pandas":"3.1.2","statsmodels":"0.15.0","numba":"0.68.1","casadi":"3.8.2","highspy":"1.16.1"},"compute_seconds":0.004175},"tables":{"coefficients":{"title":"Coefficients","keys":["term"],"columns":["term","estimate","std_error","statistic","p_value","ci_lower","ci_upper"],"n_rows":2},"tests":{"title":"Tests","keys":["test"],"columns":["test","statistic","df","df_denominator","p_value","null_hypothesis"],"n_rows":1},"descriptives":{"title":"Descriptive statistics","keys":["variable"],"columns":["variable","n_obs","mean","median","std_dev","min","max"],"n_rows":2},"dropped_rows":{"title":"Rows dropped","keys":["reason"],"columns":["reason","n_rows"],"n_rows":1},"dropped_terms":{"title":"Terms dropped","keys":["term"],"columns":["term","reason"],"n_rows":0}}}');
CREATE TABLE schedule_datasets (
	schedule_id TEXT NOT NULL, 
	dataset_id INTEGER NOT NULL, 
	follows BOOLEAN NOT NULL, 
	CONSTRAINT pk_schedule_datasets PRIMARY KEY (schedule_id, dataset_id), 
	CONSTRAINT fk_schedule_datasets_dataset_id FOREIGN KEY(dataset_id) REFERENCES datasets (id), 
	CONSTRAINT fk_schedule_datasets_schedule_id FOREIGN KEY(schedule_id) REFERENCES schedules (id) ON DELETE CASCADE
);
INSERT INTO "schedule_datasets" VALUES('2fbbe3f8-90dd-4315-a025-976e4f72f35e',1,1);
CREATE TABLE schedules (
	number INTEGER NOT NULL, 
	id TEXT NOT NULL, 
	owner TEXT NOT NULL, 
	name TEXT NOT NULL, 
	job JSON NOT NULL, 
	on_new_data BOOLEAN NOT NULL, 
	cron TEXT, 
	timezone TEXT NOT NULL, 
	paused BOOLEAN NOT NULL, 
	created_at DATETIME NOT NULL, 
	has_new_data BOOLEAN NOT NULL, 
	next_run_at DATETIME, 
	CONSTRAINT pk_schedules PRIMARY KEY (number), 
	CONSTRAINT uq_schedules_id UNIQUE (id)
);
INSERT INTO "schedules" VALUES(1,'2fbbe3f8-90dd-4315-a025-976e4f72f35e','macro','consumption','{"model": "panel.regression", "data": {"main": {"dataset": "accounts"}}, "spec": {"time": "\u062f\u0648\u0631\u0647", "y": "\u0645\u0635\u0631\u0641", "x": ["\u062f\u0631\u0622\u0645\u062f"]}, "labels": {"team": "macro"}, "callback_url": "http://127.0.0.1:1/"}',1,'0 6 * * 1','UTC',0,'2026-12-24 09:39:46.371978',1,'2026-12-28 06:00:00.000000');
CREATE TABLE tallies (
	model TEXT NOT NULL, 
	outcome TEXT NOT NULL, 
	code TEXT NOT NULL, 
	bucket BIGINT NOT NULL, 
	count BIGINT NOT NULL, 
	seconds DOUBLE NOT NULL, 
	CONSTRAINT pk_tallies PRIMARY KEY (model, outcome, code, bucket)
);
INSERT INTO "tallies" VALUES('panel.regression','succeeded','',2,1,0.040947);
INSERT INTO "tallies" VALUES('panel.regression','succeeded','',0,1,0.006093);
INSERT INTO "tallies" VALUES('panel.regression','failed','too_few_rows',0,1,0.004831);
CREATE TABLE webhook_secrets (
	owner TEXT NOT NULL, 
	secret TEXT NOT NULL, 
	CONSTRAINT pk_webhook_secrets PRIMARY KEY (owner)
);
INSERT INTO "webhook_secrets" VALUES('macro','whsec_AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA=');
CREATE TABLE workers (
	name TEXT NOT NULL, 
	seen_at DATETIME NOT NULL, 
	CONSTRAINT pk_workers PRIMARY KEY (name)
);
INSERT INTO "workers" VALUES('vm:23106','2026-12-24 09:39:49.329310');
CREATE INDEX ix_schedules_has_new_data ON schedules (has_new_data);
CREATE INDEX ix_schedules_next_run_at ON schedules (next_run_at);
CREATE INDEX ix_schedules_owner_number ON schedules (owner, number);
CREATE INDEX ix_dataset_versions_sha256 ON dataset_versions (sha256);
CREATE INDEX ix_jobs_batch_id ON jobs (batch_id);
CREATE INDEX ix_jobs_finished_at ON jobs (finished_at);
CREATE INDEX ix_jobs_owner_model_number ON jobs (owner, model, number);
CREATE INDEX ix_jobs_owner_number ON jobs (owner, number);
CREATE INDEX ix_jobs_owner_status_number ON jobs (owner, status, number);
CREATE INDEX ix_jobs_schedule_id_number ON jobs (schedule_id, number);
CREATE INDEX ix_jobs_status_turn_number ON jobs (status, turn, number);
CREATE INDEX ix_schedule_datasets_dataset_id ON schedule_datasets (dataset_id);
CREATE INDEX ix_deliveries_job_id ON deliveries (job_id);
CREATE INDEX ix_deliveries_next_attempt_at ON deliveries (next_attempt_at);
CREATE INDEX ix_deliveries_owner_number ON deliveries (owner, number);
CREATE INDEX ix_job_inputs_dataset_id ON job_inputs (dataset_id);
CREATE INDEX ix_job_inputs_sha256 ON job_inputs (sha256);
CREATE INDEX ix_job_labels_name_value ON job_labels (name, value);
COMMIT;
