// A use of every public item of one release. Written by `cargo xtask api`.
use sealtrail::{Checkpoint, Class, ClassRule, Config, Entries as _, Entry, Error as _, Event, Filter, Group as _, Home, Imported, Importer, Json, JsonRef, Limits, Location, Log, LogReport, Number, Options, Outcome, Prepared, Problem, ProblemKind, Receipt, RecordConfig, Repair, Result as _, Rotation, Scan, Severity, StorageConfig, Subscription, Timestamp, Verdict, Verification, VerifierKey, VerifyOptions, alerts as _, capture as _, catalogue as _, event as _, evidence as _, exchange as _, json as _, lifecycle as _, proof as _, redaction as _, remote as _, report as _, transfer as _};
use sealtrail::alerts::{Acknowledged, Acknowledgement, Activity, Alert, AlertPage, AlertQuery, AlertSeverity, Alerts, Attempt, Delivery, DeliveryStatus};
use sealtrail::capture::{Agent, CaptureError, Direction, HookError, McpSession, Observed, Recorder, read_hook};
use sealtrail::catalogue::{Elapsed, EventType, Field, Group as _, Shape, VERSION, default_severity, fields, find, groups, input_excerpt, json_schema, output_excerpt, summarise, types};
use sealtrail::event::{Actor, Approval, ErrorDetail, Event as _, EventError, Json as _, JsonRef as _, Number as _, Outcome as _, Resource, RiskSignal, Severity as _, Source, Sovereignty as _, TimeError, Timestamp as _, Truncation, UnknownName, Usage, catalogue as _, json as _};
use sealtrail::event::catalogue::{Elapsed as _, EventType as _, Field as _, Group as _, Shape as _, VERSION as _, default_severity as _, fields as _, find as _, groups as _, input_excerpt as _, json_schema as _, output_excerpt as _, summarise as _, types as _};
use sealtrail::event::json::{Entries as _, Items, Json as _, JsonError, JsonErrorKind, JsonRef as _, JsonWriter, Kind, Number as _, ParseOptions, Repairs, push_escaped};
use sealtrail::evidence::{Algorithm, Bundle, BundleContent, BundleOptions, BundleReport, BundleShape, BundleSignature, CommandSigner, ConsistencyProof, EvidenceError, EvidenceFile, HmacKey, InclusionProof, MAX_BUNDLE_BYTES, MAX_BUNDLE_RECORDS, Manifest, ProofReport, ProvenRecord, ProvenanceInput, Removal, Report, RunClaim, RunReport, SignError, Signer, SigningKey, Subject, Trust, Verifier, html_report, inputs_merkle_root, read_checkpoint, read_key, read_record, read_secret, verify_bundle};
use sealtrail::exchange::{Arrivals, BundleShape as _, Evidence, Export, Exporter, FileCheck, FileSet, FileText, Finding, FolderExporter, Format, Import, ImportReport, Item, Judgement, Keys, Note as _, NoteKind, ReadOptions, Reader, Remark, Target, UnknownFormat, Update, VeridexBundle, check_files, external as _, otlp as _};
use sealtrail::exchange::external::{FIELDS, HiddenField, check_field, check_filter, view};
use sealtrail::exchange::otlp::{Batch, DecodeError, Encoding, Rejected, Signal, decode, response, status};
use sealtrail::json::{Entries as _, Items as _, Json as _, JsonError as _, JsonErrorKind as _, JsonRef as _, JsonWriter as _, Kind as _, Number as _, ParseOptions as _, Repairs as _, push_escaped as _};
use sealtrail::lifecycle::{Erased, Erasure, Held, Hold, MaintainOptions, MaintainReport};
use sealtrail::proof::{Algorithm as _, BUNDLE_FORMAT, Body, Bundle as _, BundleContent as _, BundleReport as _, BundleSignature as _, CheckedLine, Checkpoint as _, Class as _, ConsistencyProof as _, Created, Endorsement, FORMAT, Frontier, Hash, Header, HmacKey as _, InclusionProof as _, KeyError, KeyRotated, LogChecker, LogReport as _, MAX_BUNDLE_RECORDS as _, MalformedProof, Manifest as _, Note as _, NoteError, Notice, Peek, Problem as _, ProblemKind as _, ProofError, ProofReport as _, ProvenRecord as _, Record, RecordError, Removal as _, RunClaim as _, RunReport as _, Secret, SigningKey as _, SystemRecord, Tag, Trust as _, UnknownClass, UpgradeNeeded, Verdict as _, VerifierKey as _, canonical_json, consistency_proof, event_digest, inclusion_proof, leaf_hash, node_hash, root_at, verify_consistency, verify_inclusion};
use sealtrail::redaction::{ConfigError, ContentPolicy, Pattern, Redacted, RedactionConfig, Redactor, Rule, Tally};
use sealtrail::remote::{ImportedSources, Outgoing, Remote, RemoteError};
use sealtrail::report::{Approvals, Destination, Kernels, Locality, ModelUse, Models, Moment, OpenApproval, Run, RunStatus, Runs, Sovereignty as _, Step, Summary, ToolUse, Tools, steps_of, summary_of};
use sealtrail::transfer::{Copied, Copier, PromoteOptions};
use sealtrail_event::{Actor as _, Approval as _, ErrorDetail as _, Event as _, EventError as _, Json as _, JsonRef as _, Number as _, Outcome as _, Resource as _, RiskSignal as _, Severity as _, Source as _, Sovereignty as _, TimeError as _, Timestamp as _, Truncation as _, UnknownName as _, Usage as _, catalogue as _, json as _};
use sealtrail_event::catalogue::{Elapsed as _, EventType as _, Field as _, Group as _, Shape as _, VERSION as _, default_severity as _, fields as _, find as _, groups as _, input_excerpt as _, json_schema as _, output_excerpt as _, summarise as _, types as _};
use sealtrail_event::json::{Entries as _, Items as _, Json as _, JsonError as _, JsonErrorKind as _, JsonRef as _, JsonWriter as _, Kind as _, Number as _, ParseOptions as _, Repairs as _, push_escaped as _};
use sealtrail_formats::{BundleShape as _, Evidence as _, Exporter as _, FileSet as _, FileText as _, Finding as _, FolderExporter as _, Format as _, Item as _, Judgement as _, Keys as _, ReadOptions as _, Reader as _, Remark as _, Target as _, UnknownFormat as _, VeridexBundle as _, otlp as _};
use sealtrail_formats::otlp::{Batch as _, DecodeError as _, Encoding as _, Rejected as _, Signal as _, decode as _, response as _, status as _};
use sealtrail_proof::{Algorithm as _, BUNDLE_FORMAT as _, Body as _, Bundle as _, BundleContent as _, BundleReport as _, BundleSignature as _, CheckedLine as _, Checkpoint as _, Class as _, ConsistencyProof as _, Created as _, Endorsement as _, FORMAT as _, Frontier as _, Hash as _, Header as _, HmacKey as _, InclusionProof as _, KeyError as _, KeyRotated as _, LogChecker as _, LogReport as _, MAX_BUNDLE_RECORDS as _, MalformedProof as _, Manifest as _, Note as _, NoteError as _, Notice as _, Peek as _, Problem as _, ProblemKind as _, ProofError as _, ProofReport as _, ProvenRecord as _, Record as _, RecordError as _, Removal as _, RunClaim as _, RunReport as _, Secret as _, SigningKey as _, SystemRecord as _, Tag as _, Trust as _, UnknownClass as _, UpgradeNeeded as _, Verdict as _, VerifierKey as _, canonical_json as _, consistency_proof as _, event_digest as _, inclusion_proof as _, leaf_hash as _, node_hash as _, root_at as _, verify_consistency as _, verify_inclusion as _};
use sealtrail_redact::{ConfigError as _, ContentPolicy as _, Pattern as _, Redacted as _, RedactionConfig as _, Redactor as _, Rule as _, Tally as _};
use sealtrail_server::{ActorType, Auth, Client, Clients, Error as _, Issued, NewClient, RateLimit, Scope, Server, ServerOptions, Status, Stopper, mcp as _};
use sealtrail_server::mcp::{serve_stdio};
fn _1(a: &Alerts) -> sealtrail::Result<Vec<Attempt>> { Alerts::deliver(a) }
fn _2(a: &Alerts, b: Option<&str>) -> sealtrail::Result<Vec<Attempt>> { Alerts::test_channels(a, b) }
fn _3(a: &Alerts) -> sealtrail::Result<()> { Alerts::check_channels(a) }
fn _4(a: &Alerts) -> sealtrail::Result<Vec<Alert>> { Alerts::check(a) }
fn _5(a: &Alerts, b: &AlertQuery) -> sealtrail::Result<AlertPage> { Alerts::list(a, b) }
fn _6(a: &Alerts, b: &[impl AsRef<str>], c: &str, d: Option<&str>) -> sealtrail::Result<Acknowledged> { Alerts::acknowledge(a, b, c, d) }
fn _7(a: &Alerts, b: &[Problem]) -> sealtrail::Result<Option<Alert>> { Alerts::report_problems(a, b) }
fn _8(a: &Alerts, b: &std::sync::atomic::AtomicBool, c: impl Fn(Activity) + Sync) -> sealtrail::Result<()> { Alerts::watch(a, b, c) }
fn _9<'s>(x: Alerts) -> impl Clone + Send + Sync + std::fmt::Debug { x }
fn _10(x: &Acknowledged) { match x { Acknowledged { alerts, unknown, .. } => { let _: &Vec<Alert> = alerts; let _: &Vec<String> = unknown;} } }
fn _11<'s>(x: Acknowledged) -> impl Clone + Send + Sync + serde::Serialize + std::fmt::Debug { x }
fn _12(x: &Acknowledgement) { match x { Acknowledgement { by, time, comment, .. } => { let _: &Option<String> = by; let _: &Timestamp = time; let _: &Option<String> = comment;} } }
fn _13<'s>(x: Acknowledgement) -> impl Clone + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug { x }
fn _14(x: &Alert) { match x { Alert { alert_id, timestamp, severity, title, description, event_id, action_required, suggested_action, seq, rule, event_seq, event_summary, run_id, count, historical, acknowledged, deliveries, .. } => { let _: &String = alert_id; let _: &Timestamp = timestamp; let _: &AlertSeverity = severity; let _: &String = title; let _: &String = description; let _: &Option<String> = event_id; let _: &bool = action_required; let _: &String = suggested_action; let _: &Option<u64> = seq; let _: &String = rule; let _: &Option<u64> = event_seq; let _: &Option<String> = event_summary; let _: &Option<String> = run_id; let _: &u64 = count; let _: &bool = historical; let _: &Option<Acknowledgement> = acknowledged; let _: &Vec<Delivery> = deliveries;} } }
fn _15<'s>(x: Alert) -> impl Clone + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug + std::fmt::Display { x }
fn _16(x: &AlertPage) { match x { AlertPage { alerts, total, .. } => { let _: &Vec<Alert> = alerts; let _: &u64 = total;} } }
fn _17<'s>(x: AlertPage) -> impl Clone + Send + Sync + serde::Serialize + std::fmt::Debug { x }
fn _18() -> AlertQuery { AlertQuery::new() }
fn _19(a: AlertQuery, b: bool) -> AlertQuery { AlertQuery::open_only(a, b) }
fn _20(a: AlertQuery, b: u64) -> AlertQuery { AlertQuery::before(a, b) }
fn _21(a: AlertQuery, b: usize) -> AlertQuery { AlertQuery::limit(a, b) }
fn _22<'s>(x: AlertQuery) -> impl Clone + Default + Send + Sync + std::fmt::Debug { x }
fn _23(x: &AlertSeverity) { match x { AlertSeverity::Low => {} AlertSeverity::Medium => {} AlertSeverity::High => {} AlertSeverity::Critical => {} } }
fn _24<'de, 's>(x: AlertSeverity) -> impl serde::Deserialize<'de> { x }
fn _25<'s>(x: AlertSeverity) -> impl Clone + Copy + Default + Eq + Ord + PartialEq + PartialOrd + Send + Sync + serde::Serialize + std::fmt::Debug + std::fmt::Display { x }
fn _26(x: &Delivery) { match x { Delivery { channel, status, attempts, .. } => { let _: &String = channel; let _: &DeliveryStatus = status; let _: &u32 = attempts;} } }
fn _27<'s>(x: Delivery) -> impl Clone + Eq + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug { x }
fn _28(x: &DeliveryStatus) { match x { DeliveryStatus::Pending => {} DeliveryStatus::Delivered => {} DeliveryStatus::Failed => {} _ => {} } }
fn _29<'s>(x: DeliveryStatus) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug { x }
fn _30(x: &Attempt) { match x { Attempt { channel, alerts, error, .. } => { let _: &String = channel; let _: &Vec<String> = alerts; let _: &Option<String> = error;} } }
fn _31<'s>(x: Attempt) -> impl Clone + Eq + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug + std::fmt::Display { x }
fn _32(x: &Activity) { match x { Activity::Raised(x0) => { let _: &Box<Alert> = x0;} Activity::Attempted(x0) => { let _: &Attempt = x0;} Activity::Trouble(x0) => { let _: &sealtrail::Error = x0;} _ => {} } }
fn _33<'s>(x: Activity) -> impl Send + Sync + std::fmt::Debug + std::fmt::Display { x }
fn _34(x: &HookError) { match x { HookError::Read(x0) => { let _: &std::io::Error = x0;} HookError::Empty => {} HookError::Json(x0) => { let _: &JsonError = x0;} HookError::NotAHook => {} _ => {} } }
fn _35<'s>(x: CaptureError) -> impl From<HookError> { x }
fn _36<'s>(x: HookError) -> impl Send + Sync + std::error::Error + std::fmt::Debug + std::fmt::Display { x }
fn _37(x: &Agent) { match x { Agent::ClaudeCode => {} Agent::Codex => {} Agent::GeminiCli => {} Agent::Cursor => {} _ => {} } }
fn _38(a: Agent) -> &'static str { Agent::name(a) }
fn _39<'s>(x: Agent) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + std::fmt::Debug + std::fmt::Display { x }
fn _40(a: impl std::io::Read, b: usize) -> Result<Event, HookError> { read_hook(a, b) }
fn _41(x: &Direction) { match x { Direction::ToServer => {} Direction::ToClient => {} } }
fn _42<'s>(x: Direction) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + std::fmt::Debug + std::hash::Hash { x }
fn _43(a: impl Into<String>, b: Option<String>) -> McpSession { McpSession::new(a, b) }
fn _44(a: &McpSession, b: &[String]) -> Event { McpSession::start(a, b) }
fn _45(a: &mut McpSession, b: Direction, c: &[u8]) -> Observed { McpSession::observe(a, b, c) }
fn _46(a: &mut McpSession, b: Direction, c: &[u8]) -> Observed { McpSession::observe_unreadable(a, b, c) }
fn _47(a: &mut McpSession, b: Direction, c: &Observed, d: &str) -> Option<Json> { McpSession::refuse(a, b, c, d) }
fn _48(a: &mut McpSession, b: i32) -> Vec<Event> { McpSession::finish(a, b) }
fn _49<'s>(x: McpSession) -> impl Send + Sync + std::fmt::Debug { x }
fn _50(x: &Observed) { match x { Observed { events, may_act, is_unreadable, .. } => { let _: &Vec<Event> = events; let _: &bool = may_act; let _: &bool = is_unreadable;} } }
fn _51<'s>(x: Observed) -> impl Default + Send + Sync + std::fmt::Debug { x }
fn _52(x: &CaptureError) { match x { CaptureError::Payload(x0) => { let _: &HookError = x0;} CaptureError::Log(x0) => { let _: &sealtrail::Error = x0;} CaptureError::Remote(x0) => { let _: &RemoteError = x0;} _ => {} } }
fn _53<'s>(x: CaptureError) -> impl From<HookError> + From<RemoteError> + From<sealtrail::Error> + Send + Sync + std::error::Error + std::fmt::Debug + std::fmt::Display { x }
fn _54(a: Log, b: &'static str) -> Recorder { Recorder::local(a, b) }
fn _55(a: Remote, b: &'static str) -> Recorder { Recorder::remote(a, b) }
fn _56(a: &Recorder, b: Vec<Event>) -> Result<(), CaptureError> { Recorder::record(a, b) }
fn _57(a: &Recorder, b: impl std::io::Read) -> Result<(), CaptureError> { Recorder::record_hook(a, b) }
fn _58(a: &Recorder, b: &dyn std::fmt::Display) { Recorder::note_failure(a, b) }
fn _59<'s>(x: Recorder) -> impl Send + Sync + std::fmt::Debug { x }
fn _60(x: &ClassRule) { match x { ClassRule { kind, class, .. } => { let _: &String = kind; let _: &Class = class;} } }
fn _61(a: impl Into<String>, b: Class) -> ClassRule { ClassRule::new(a, b) }
fn _62<'de, 's>(x: ClassRule) -> impl serde::Deserialize<'de> { x }
fn _63<'s>(x: ClassRule) -> impl Clone + Send + Sync + std::fmt::Debug { x }
fn _64(x: &Config) { match x { Config { record, redaction, limits, storage, .. } => { let _: &RecordConfig = record; let _: &RedactionConfig = redaction; let _: &Limits = limits; let _: &StorageConfig = storage;} } }
fn _65(a: impl AsRef<std::path::Path>) -> sealtrail::Result<Config> { Config::load(a) }
fn _66(a: &str) -> sealtrail::Result<Config> { Config::from_toml(a) }
fn _67<T>(a: &Config, b: &str) -> sealtrail::Result<T> where T: serde::de::DeserializeOwned + Default { Config::section::<T>(a, b) }
fn _68(a: &Config, b: impl AsRef<std::path::Path>) -> std::path::PathBuf { Config::resolve(a, b) }
fn _69(a: &Config) -> sealtrail::Result<Redactor> { Config::redactor(a) }
fn _70<'s>(x: Config) -> impl Clone + Default + Send + Sync + std::fmt::Debug { x }
fn _71(x: &Limits) { match x { Limits { event_bytes, depth, request_bytes, .. } => { let _: &usize = event_bytes; let _: &usize = depth; let _: &usize = request_bytes;} } }
fn _72<'de, 's>(x: Limits) -> impl serde::Deserialize<'de> where Limits: Default { x }
fn _73<'s>(x: Limits) -> impl Clone + Default + Send + Sync + std::fmt::Debug { x }
fn _74<'s>(x: ReadOptions) -> impl From<&'s Limits> { x }
fn _75(x: &RecordConfig) { match x { RecordConfig { enabled, least_severity, classes, .. } => { let _: &bool = enabled; let _: &Severity = least_severity; let _: &Vec<ClassRule> = classes;} } }
fn _76<'de, 's>(x: RecordConfig) -> impl serde::Deserialize<'de> where RecordConfig: Default { x }
fn _77<'s>(x: RecordConfig) -> impl Clone + Default + Send + Sync + std::fmt::Debug { x }
fn _78(x: &Rotation) { match x { Rotation::Daily => {} Rotation::Hourly => {} _ => {} } }
fn _79<'de, 's>(x: Rotation) -> impl serde::Deserialize<'de> { x }
fn _80<'s>(x: Rotation) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + std::fmt::Debug { x }
fn _81(x: &StorageConfig) { match x { StorageConfig { segment_bytes, rotate, archive, .. } => { let _: &u64 = segment_bytes; let _: &Rotation = rotate; let _: &Option<std::path::PathBuf> = archive;} } }
fn _82<'de, 's>(x: StorageConfig) -> impl serde::Deserialize<'de> where StorageConfig: Default { x }
fn _83<'s>(x: StorageConfig) -> impl Clone + Default + Send + Sync + std::fmt::Debug { x }
fn _84(a: &Entry) -> u64 { Entry::seq(a) }
fn _85(a: &Entry) -> Timestamp { Entry::recorded(a) }
fn _86(a: &Entry) -> Class { Entry::class(a) }
fn _87<'s>(a: &'s Entry) -> &'s str { Entry::line(a) }
fn _88<'s>(a: &'s Entry) -> &'s str { Entry::event_text(a) }
fn _89(a: &Entry) -> sealtrail::Result<Json> { Entry::json(a) }
fn _90(a: &Entry) -> sealtrail::Result<Event> { Entry::event(a) }
fn _91<'s>(x: Entry) -> impl Clone + Eq + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug { x }
fn _92(x: &sealtrail::Error) { match x { sealtrail::Error::Io { action, path, cause, .. } => { let _: &&'static str = action; let _: &std::path::PathBuf = path; let _: &std::sync::Arc<std::io::Error> = cause;} sealtrail::Error::Database(x0) => { let _: &String = x0;} sealtrail::Error::NoLog(x0) => { let _: &String = x0;} sealtrail::Error::Rejected(x0) => { let _: &String = x0;} sealtrail::Error::Invalid(x0) => { let _: &String = x0;} sealtrail::Error::Config(x0) => { let _: &String = x0;} sealtrail::Error::Busy(x0) => { let _: &std::time::Duration = x0;} sealtrail::Error::Damaged(x0) => { let _: &String = x0;} sealtrail::Error::Loss(x0) => { let _: &String = x0;} sealtrail::Error::NoKey { origin, folder, .. } => { let _: &String = origin; let _: &std::path::PathBuf = folder;} sealtrail::Error::NotPrimary(x0) => { let _: &String = x0;} sealtrail::Error::Upgrade(x0) => { let _: &UpgradeNeeded = x0;} sealtrail::Error::IndexDamaged => {} _ => {} } }
fn _93<'s>(x: CaptureError) -> impl From<sealtrail::Error> { x }
fn _94<'s>(x: EvidenceError) -> impl From<sealtrail::Error> { x }
fn _95<'s>(x: RemoteError) -> impl From<sealtrail::Error> { x }
fn _96<'s>(x: sealtrail::Error) -> impl Clone + From<UpgradeNeeded> + Send + Sync + std::error::Error + std::fmt::Debug + std::fmt::Display { x }
fn _97<T, E>(x: sealtrail::Result<T, E>) -> Result<T, E> { x }
const fn _98() -> u64 { MAX_BUNDLE_BYTES }
fn _99() -> BundleOptions { BundleOptions::new() }
fn _100(a: BundleOptions, b: Filter) -> BundleOptions { BundleOptions::withhold(a, b) }
fn _101(a: BundleOptions, b: impl Signer + 'static) -> BundleOptions { BundleOptions::signer(a, b) }
fn _102<'s>(x: BundleOptions) -> impl Clone + Default + Send + Sync + std::fmt::Debug { x }
fn _103(a: impl Into<std::ffi::OsString>, b: impl IntoIterator<Item = impl Into<std::ffi::OsString>>, c: VerifierKey) -> CommandSigner { CommandSigner::new(a, b, c) }
fn _104(a: CommandSigner, b: std::time::Duration) -> CommandSigner { CommandSigner::timeout(a, b) }
fn _105(a: &Config) -> sealtrail::Result<Option<CommandSigner>> { CommandSigner::from_config(a) }
fn _106<'s>(a: &'s CommandSigner) -> &'s VerifierKey { CommandSigner::key(a) }
fn _107<'s>(x: CommandSigner) -> impl Clone + Send + Signer + Sync + std::fmt::Debug { x }
fn _108(x: &EvidenceError) { match x { EvidenceError::NothingMatches => {} EvidenceError::NoSuchRun(x0) => { let _: &String = x0;} EvidenceError::NoSuchRecord { seq, size, .. } => { let _: &u64 = seq; let _: &u64 = size;} EvidenceError::TooLarge => {} EvidenceError::Signer(x0) => { let _: &String = x0;} EvidenceError::Log(x0) => { let _: &sealtrail::Error = x0;} _ => {} } }
fn _109<'s>(x: EvidenceError) -> impl From<UpgradeNeeded> + From<sealtrail::Error> + From<serde_json::Error> + Send + Sync + std::error::Error + std::fmt::Debug + std::fmt::Display { x }
fn _110(a: impl AsRef<std::path::Path>) -> sealtrail::Result<String> { read_checkpoint(a) }
fn _111(a: impl AsRef<std::path::Path>) -> sealtrail::Result<VerifierKey> { read_key(a) }
fn _112(a: impl AsRef<std::path::Path>, b: u64) -> sealtrail::Result<String> { read_record(a, b) }
fn _113(a: impl AsRef<std::path::Path>) -> sealtrail::Result<Vec<u8>> { read_secret(a) }
fn _114(a: &Bundle, b: &str) -> Result<String, EvidenceError> { html_report(a, b) }
fn _115(x: &ProvenanceInput) { match x { ProvenanceInput { file_path, chunk_index, content_hash, content, .. } => { let _: &String = file_path; let _: &i64 = chunk_index; let _: &String = content_hash; let _: &String = content;} } }
fn _116(a: impl Into<String>, b: i64, c: impl Into<String>) -> ProvenanceInput { ProvenanceInput::with_content(a, b, c) }
fn _117(a: impl Into<String>, b: i64, c: impl Into<String>) -> ProvenanceInput { ProvenanceInput::with_hash(a, b, c) }
fn _118<'de, 's>(x: ProvenanceInput) -> impl serde::Deserialize<'de> where ProvenanceInput: Default { x }
fn _119<'s>(x: ProvenanceInput) -> impl Clone + Default + Eq + PartialEq + Send + Sync + std::fmt::Debug { x }
fn _120<'a>(a: impl IntoIterator<Item = &'a ProvenanceInput>) -> String { inputs_merkle_root(a) }
fn _121(x: SignError) -> Box<dyn std::error::Error + Send + Sync> { x }
fn _122<T>(a: &T) -> Algorithm where T: Signer { T::algorithm(a) }
fn _123<T>(a: &T) -> String where T: Signer { T::key_id(a) }
fn _124<T>(a: &T, b: &[u8]) -> Result<Vec<u8>, SignError> where T: Signer { T::sign(a, b) }
fn _125() -> Box<dyn Signer> { struct Own; impl Signer for Own { fn algorithm(self: &Self) -> Algorithm { loop {} } fn key_id(self: &Self) -> String { loop {} } fn sign(self: &Self, _: &[u8]) -> Result<Vec<u8>, SignError> { loop {} } } Box::new(Own) }
fn _126<'s>(x: CommandSigner) -> impl Signer { x }
fn _127<'s>(x: SigningKey) -> impl Signer { x }
fn _128<'s>(x: HmacKey) -> impl Signer { x }
fn _129() -> Verifier { Verifier::new() }
fn _130(a: Verifier, b: Home, c: &Config) -> sealtrail::Result<Verifier> { Verifier::home(a, b, c) }
fn _131(a: Verifier, b: VerifierKey) -> Verifier { Verifier::key(a, b) }
fn _132(a: Verifier, b: Vec<u8>) -> Verifier { Verifier::secret(a, b) }
fn _133(a: Verifier, b: VerifierKey) -> Verifier { Verifier::witness(a, b) }
fn _134(a: &mut Verifier, b: &[Endorsement]) { Verifier::learn(a, b) }
fn _135(a: &Verifier, b: &Bundle) -> sealtrail::Result<BundleReport> { Verifier::bundle(a, b) }
fn _136(a: &Verifier, b: &InclusionProof, c: &[u8]) -> sealtrail::Result<ProofReport> { Verifier::inclusion(a, b, c) }
fn _137(a: &Verifier, b: &ConsistencyProof, c: &Checkpoint) -> sealtrail::Result<ProofReport> { Verifier::consistency(a, b, c) }
fn _138(a: &Verifier, b: &[std::path::PathBuf]) -> sealtrail::Result<Report> { Verifier::foreign(a, b) }
fn _139<'s>(x: Verifier) -> impl Clone + Default + Send + Sync + std::fmt::Debug { x }
fn _140(x: &EvidenceFile) { match x { EvidenceFile::Bundle(x0) => { let _: &Box<Bundle> = x0;} EvidenceFile::Inclusion(x0) => { let _: &InclusionProof = x0;} EvidenceFile::Consistency(x0) => { let _: &ConsistencyProof = x0;} EvidenceFile::Checkpoint(x0) => { let _: &String = x0;} EvidenceFile::Damaged(x0) => { let _: &Problem = x0;} } }
fn _141(a: impl std::io::Read, b: &str) -> Result<Option<EvidenceFile>, EvidenceError> { EvidenceFile::read(a, b) }
fn _142<'s>(x: EvidenceFile) -> impl Send + Sync + std::fmt::Debug { x }
fn _143(x: &Report) { match x { Report { verdict, records, removed, problems, subject, headline, origin, size, vouched_by, content_hash, runs, withheld, shows, limits, notes, parts, .. } => { let _: &Verdict = verdict; let _: &u64 = records; let _: &u64 = removed; let _: &Vec<Problem> = problems; let _: &Subject = subject; let _: &String = headline; let _: &Option<String> = origin; let _: &Option<u64> = size; let _: &Option<VerifierKey> = vouched_by; let _: &Option<String> = content_hash; let _: &Option<Vec<RunReport>> = runs; let _: &Option<Vec<u64>> = withheld; let _: &Vec<String> = shows; let _: &Vec<String> = limits; let _: &Vec<String> = notes; let _: &Vec<Report> = parts;} } }
fn _144(a: Problem) -> Report { Report::damaged(a) }
fn _145(a: Vec<Report>) -> Report { Report::of_all(a) }
fn _146(a: Report, b: &str) -> Report { Report::named(a, b) }
fn _147(a: ProofReport, b: &[u8]) -> Report { Report::of_inclusion(a, b) }
fn _148(a: ProofReport, b: &ConsistencyProof) -> Report { Report::of_consistency(a, b) }
fn _149<'s>(x: Report) -> impl Clone + From<BundleReport> + From<FileCheck> + From<Verification> + Send + Sync + serde::Serialize + std::fmt::Debug { x }
fn _150(x: &Subject) { match x { Subject::Log => {} Subject::Bundle => {} Subject::Proof => {} Subject::Foreign => {} Subject::Damaged => {} Subject::Several => {} _ => {} } }
fn _151<'s>(x: Subject) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug { x }
fn _152(a: &[u8], b: &Trust) -> sealtrail::Result<BundleReport, EvidenceError> { verify_bundle(a, b) }
fn _153(a: impl std::io::Read + Send + 'static, b: std::time::Duration) -> Arrivals { Arrivals::new(a, b) }
fn _154<'s>(x: Arrivals) -> impl Send + std::io::Read { x }
fn _155(x: &FileCheck) { match x { FileCheck { problems, passed_over, judgement, .. } => { let _: &Vec<sealtrail::exchange::Note> = problems; let _: &Vec<sealtrail::exchange::Note> = passed_over; let _: &Judgement = judgement;} } }
fn _156<'s>(x: FileCheck) -> impl Send + Sync + std::fmt::Debug { x }
fn _157<'s>(x: Report) -> impl From<FileCheck> { x }
fn _158(a: &[std::path::PathBuf], b: &ReadOptions, c: &Keys) -> sealtrail::Result<FileCheck> { check_files(a, b, c) }
fn _159(a: Target) -> Export { Export::new(a) }
fn _160(a: Export, b: Filter) -> Export { Export::filter(a, b) }
fn _161(a: Export) -> Export { Export::external(a) }
fn _162(a: Export, b: std::sync::Arc<std::sync::atomic::AtomicBool>) -> Export { Export::follow(a, b) }
fn _163(a: &Export, b: &Log, c: impl std::io::Write) -> sealtrail::Result<u64> { Export::write(a, b, c) }
fn _164(a: &Export, b: &Log, c: impl AsRef<std::path::Path>) -> sealtrail::Result<u64> { Export::write_folder(a, b, c) }
fn _165<'s>(x: Export) -> impl Clone + Send + Sync + std::fmt::Debug { x }
const fn _166() -> &'static [&'static str] { FIELDS }
fn _167<'s>(x: HiddenField) -> impl Clone + Eq + PartialEq + Send + Sync + std::error::Error + std::fmt::Debug + std::fmt::Display { x }
fn _168(a: &str) -> Result<(), HiddenField> { check_field(a) }
fn _169(a: &Filter) -> Result<(), HiddenField> { check_filter(a) }
fn _170(a: &Event) -> Event { view(a) }
fn _171(a: Import<'_>, b: &Remote) -> sealtrail::Result<ImportReport, RemoteError> { Import::<'_>::send(a, b) }
fn _172<'a>() -> Import<'a> { Import::<'a>::new() }
fn _173<'a>(a: Import<'a>, b: impl AsRef<std::path::Path>) -> Import<'a> { Import::<'a>::path(a, b) }
fn _174<'a>(a: Import<'a>, b: impl Into<String>, c: impl std::io::Read + Send + 'static) -> Import<'a> { Import::<'a>::stream(a, b, c) }
fn _175<'a>(a: Import<'a>, b: impl Into<Option<Format>>) -> Import<'a> { Import::<'a>::format(a, b) }
fn _176<'a>(a: Import<'a>, b: impl Into<Option<jiff::tz::TimeZone>>) -> Import<'a> { Import::<'a>::timezone(a, b) }
fn _177<'a>(a: Import<'a>, b: Keys) -> Import<'a> { Import::<'a>::keys(a, b) }
fn _178<'a>(a: Import<'a>, b: std::sync::Arc<std::sync::atomic::AtomicBool>) -> Import<'a> { Import::<'a>::follow(a, b) }
fn _179<'a>(a: Import<'a>, b: impl FnMut(Update<'_>) + 'a) -> Import<'a> { Import::<'a>::observe(a, b) }
fn _180<'a>(a: Import<'a>, b: &Log) -> sealtrail::Result<ImportReport> { Import::<'a>::run(a, b) }
fn _181<'a, 's>(x: Import<'a>) -> impl Default { x }
fn _182(x: &ImportReport) { match x { ImportReport { stored, duplicates, skipped, rejected, broken, files, notes, .. } => { let _: &u64 = stored; let _: &u64 = duplicates; let _: &u64 = skipped; let _: &u64 = rejected; let _: &u64 = broken; let _: &u64 = files; let _: &Vec<sealtrail::exchange::Note> = notes;} } }
fn _183(a: &ImportReport) -> bool { ImportReport::is_clean(a) }
fn _184<'s>(x: ImportReport) -> impl Clone + Default + Eq + PartialEq + Send + Sync + std::fmt::Debug { x }
fn _185<'a>(x: &Update<'a>) { match x { Update::Note(x0) => { let _: &&'a sealtrail::exchange::Note = x0;} Update::Progress { read, total, stored, .. } => { let _: &u64 = read; let _: &Option<u64> = total; let _: &u64 = stored;} _ => {} } }
fn _186<'a, 's>(x: Update<'a>) -> impl Clone + Copy + Send + Sync + std::fmt::Debug { x }
fn _187(x: &sealtrail::exchange::Note) { match x { sealtrail::exchange::Note { kind, file, line, text, .. } => { let _: &NoteKind = kind; let _: &String = file; let _: &Option<u64> = line; let _: &String = text;} } }
fn _188<'s>(x: sealtrail::exchange::Note) -> impl Clone + Eq + From<&'s Finding> + PartialEq + Send + Sync + std::fmt::Debug + std::fmt::Display { x }
fn _189(x: &NoteKind) { match x { NoteKind::Rejected => {} NoteKind::Broken => {} NoteKind::Notice => {} NoteKind::PassedOver => {} _ => {} } }
fn _190<'s>(x: NoteKind) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + std::fmt::Debug + std::hash::Hash { x }
fn _191(a: impl Into<std::path::PathBuf>) -> Home { Home::new(a) }
fn _192() -> sealtrail::Result<Home> { Home::from_env() }
fn _193<'s>(a: &'s Home) -> &'s std::path::Path { Home::folder(a) }
fn _194(a: &Home) -> sealtrail::Result<Config> { Home::config(a) }
fn _195(a: &Home) -> Location { Home::default_log(a) }
fn _196(a: &Home, b: &str) -> sealtrail::Result<Trust> { Home::trust(a, b) }
fn _197<'s>(x: Home) -> impl Clone + Send + Sync + std::fmt::Debug { x }
fn _198(x: &Erased) { match x { Erased { erased, held, notices, finished, quarantine_deleted, problems, .. } => { let _: &u64 = erased; let _: &Held = held; let _: &Vec<u64> = notices; let _: &u64 = finished; let _: &u64 = quarantine_deleted; let _: &Vec<Problem> = problems;} } }
fn _199<'s>(x: Erased) -> impl Clone + Default + Send + Sync + serde::Serialize + std::fmt::Debug { x }
fn _200(a: &Erasure) -> u64 { Erasure::events(a) }
fn _201<'s>(a: &'s Erasure) -> &'s Held { Erasure::held(a) }
fn _202(a: Erasure, b: &str, c: &str) -> sealtrail::Result<Erased> { Erasure::commit(a, b, c) }
fn _203<'s>(x: Erasure) -> impl Send + Sync + std::fmt::Debug { x }
fn _204(x: &Held) { match x { Held { events, holds, .. } => { let _: &u64 = events; let _: &std::collections::BTreeSet<u64> = holds;} } }
fn _205<'s>(x: Held) -> impl Clone + Default + Eq + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug { x }
fn _206(x: &Hold) { match x { Hold { id, added, by, reason, filter, .. } => { let _: &u64 = id; let _: &Timestamp = added; let _: &String = by; let _: &String = reason; let _: &Filter = filter;} } }
fn _207<'s>(x: Hold) -> impl Clone + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug { x }
fn _208() -> MaintainOptions { MaintainOptions::new() }
fn _209(a: MaintainOptions, b: bool) -> MaintainOptions { MaintainOptions::dry_run(a, b) }
fn _210(a: MaintainOptions, b: bool) -> MaintainOptions { MaintainOptions::wait(a, b) }
fn _211(a: MaintainOptions, b: impl Fn(u64, u64) + Send + Sync + 'static) -> MaintainOptions { MaintainOptions::on_progress(a, b) }
fn _212<'s>(x: MaintainOptions) -> impl Clone + Default + Send + Sync + std::fmt::Debug { x }
fn _213(x: &MaintainReport) { match x { MaintainReport { dry_run, busy, expired, held, finished, compressed, archived, problems, alert, .. } => { let _: &bool = dry_run; let _: &bool = busy; let _: &std::collections::BTreeMap<Class, u64> = expired; let _: &Held = held; let _: &u64 = finished; let _: &Vec<String> = compressed; let _: &Vec<String> = archived; let _: &Vec<Problem> = problems; let _: &Option<Alert> = alert;} } }
fn _214<'s>(x: MaintainReport) -> impl Clone + Default + Send + Sync + serde::Serialize + std::fmt::Debug { x }
fn _215(a: &Log) -> sealtrail::Result<Alerts> { Log::alerts(a) }
fn _216(a: &Log, b: &Filter, c: &BundleOptions) -> sealtrail::Result<Bundle, EvidenceError> { Log::bundle(a, b, c) }
fn _217(a: &Log, b: &Filter, c: &BundleOptions, d: BundleShape) -> sealtrail::Result<Json, EvidenceError> { Log::veridex_bundle(a, b, c, d) }
fn _218(a: &Log, b: u64) -> sealtrail::Result<(InclusionProof, String), EvidenceError> { Log::prove(a, b) }
fn _219(a: &Log, b: u64) -> sealtrail::Result<ConsistencyProof, EvidenceError> { Log::prove_consistency(a, b) }
fn _220(a: &Log, b: Target, c: &Filter, d: impl std::io::Write) -> sealtrail::Result<u64> { Log::export(a, b, c, d) }
fn _221(a: &Log, b: impl AsRef<std::path::Path>) -> sealtrail::Result<ImportReport> { Log::import(a, b) }
fn _222(a: &Log, b: &Filter) -> sealtrail::Result<Erasure> { Log::plan_erasure(a, b) }
fn _223(a: &Log, b: &Filter, c: &str, d: &str) -> sealtrail::Result<Hold> { Log::add_hold(a, b, c, d) }
fn _224(a: &Log) -> sealtrail::Result<Vec<Hold>> { Log::holds(a) }
fn _225(a: &Log, b: u64, c: &str, d: &str) -> sealtrail::Result<()> { Log::release_hold(a, b, c, d) }
fn _226(a: &Log, b: &MaintainOptions) -> sealtrail::Result<MaintainReport> { Log::maintain(a, b) }
fn _227(a: impl Into<Location>) -> sealtrail::Result<Log> { Log::open(a) }
fn _228() -> sealtrail::Result<Log> { Log::open_default() }
fn _229() -> Options { Log::options() }
fn _230<'s>(a: &'s Log) -> &'s Location { Log::location(a) }
fn _231<'s>(a: &'s Log) -> &'s Home { Log::home(a) }
fn _232<'s>(a: &'s Log) -> &'s Config { Log::config(a) }
fn _233<'s>(a: &'s Log) -> &'s Redactor { Log::redactor(a) }
fn _234(a: &Log) -> Timestamp { Log::now(a) }
fn _235(a: &Log) -> sealtrail::Result<bool> { Log::exists(a) }
fn _236(a: &Log, b: &Filter) -> sealtrail::Result<u64> { Log::count(a, b) }
fn _237(a: &Log, b: &Filter, c: &str) -> sealtrail::Result<Vec<(Option<String>, u64)>> { Log::count_by(a, b, c) }
fn _238(a: &Log, b: &Filter, c: &[&str]) -> sealtrail::Result<Vec<sealtrail::Group>> { Log::count_by_all(a, b, c) }
fn _239(a: &Log, b: &Filter) -> sealtrail::Result<sealtrail::Entries> { Log::query(a, b) }
fn _240(a: &Log, b: &Filter, c: Scan) -> sealtrail::Result<sealtrail::Entries> { Log::scan(a, b, c) }
fn _241(a: &Log, b: Filter, c: Option<u64>) -> sealtrail::Result<Subscription> { Log::subscribe(a, b, c) }
fn _242(a: &Log) -> sealtrail::Result<Repair> { Log::repair(a) }
fn _243(a: &Log) -> sealtrail::Result<Option<Checkpoint>> { Log::accept_loss(a) }
fn _244(a: &Log, b: &str) -> sealtrail::Result<impl Iterator<Item = sealtrail::Result<Step>> + use<>> { Log::replay(a, b) }
fn _245(a: &Log, b: &Filter) -> sealtrail::Result<impl Iterator<Item = sealtrail::Result<Step>> + use<>> { Log::replay_where(a, b) }
fn _246(a: &Log, b: &Filter, c: Option<usize>) -> sealtrail::Result<Runs> { Log::runs(a, b, c) }
fn _247(a: &Log, b: &Filter) -> sealtrail::Result<Summary> { Log::summary(a, b) }
fn _248(a: &Log, b: &str) -> sealtrail::Result<Vec<Entry>> { Log::system_records(a, b) }
fn _249(a: &Log, b: u64, c: &str) -> sealtrail::Result<Vec<Entry>> { Log::system_records_from(a, b, c) }
fn _250(a: &Log, b: &str, c: Timestamp) -> sealtrail::Result<bool> { Log::claim_once(a, b, c) }
fn _251(a: &Log, b: &str) -> sealtrail::Result<[u8; 32]> { Log::derive_secret(a, b) }
fn _252(a: &Log, b: &str) -> sealtrail::Result<()> { Log::keep_cosigned(a, b) }
fn _253(a: &Log) -> sealtrail::Result<Option<String>> { Log::cosigned_checkpoint(a) }
fn _254(a: &Log) -> sealtrail::Result<String> { Log::checkpoint(a) }
fn _255(a: &Log) -> sealtrail::Result<u64> { Log::size(a) }
fn _256(a: &Log, b: u64) -> sealtrail::Result<Option<Entry>> { Log::entry(a, b) }
fn _257(a: &Log) -> sealtrail::Result<VerifierKey> { Log::verifier_key(a) }
fn _258(a: &Log) -> sealtrail::Result<Vec<VerifierKey>> { Log::verifier_keys(a) }
fn _259(a: &Log, b: u64, c: u64) -> sealtrail::Result<Vec<Hash>> { Log::consistency_proof(a, b, c) }
fn _260(a: &Log, b: &str) -> sealtrail::Result<String> { Log::content_digest(a, b) }
fn _261(a: &Log, b: &Log) -> sealtrail::Result<Copied> { Log::copy_to(a, b) }
fn _262(a: &Log) -> sealtrail::Result<Option<Log>> { Log::configured_mirror(a) }
fn _263(a: &Log, b: &std::sync::atomic::AtomicBool) -> sealtrail::Result<()> { Log::mirror(a, b) }
fn _264(a: &Log) -> sealtrail::Result<Option<String>> { Log::promote(a) }
fn _265(a: &Log, b: &PromoteOptions) -> sealtrail::Result<Option<String>> { Log::promote_with(a, b) }
fn _266(a: &Log) -> sealtrail::Result<Verification> { Log::verify(a) }
fn _267(a: &Log, b: &VerifyOptions) -> sealtrail::Result<Verification> { Log::verify_with(a, b) }
fn _268(a: &Log) -> sealtrail::Result<VerifierKey> { Log::rotate_key(a) }
fn _269(a: &Log, b: &str) -> sealtrail::Result<()> { Log::note_failure(a, b) }
fn _270(a: &Log, b: Vec<Prepared>) -> sealtrail::Result<Vec<Receipt>> { Log::commit(a, b) }
fn _271(a: &Log) -> Importer { Log::importer(a) }
fn _272(a: &Log, b: Event) -> sealtrail::Result<Prepared> { Log::prepare(a, b) }
fn _273(a: &Log, b: Event, c: &str) -> sealtrail::Result<Prepared> { Log::prepare_from(a, b, c) }
fn _274(a: &Log, b: Event) -> sealtrail::Result<Receipt> { Log::record(a, b) }
fn _275(a: &Log, b: impl IntoIterator<Item = Event>) -> sealtrail::Result<Vec<Receipt>> { Log::record_all(a, b) }
fn _276(a: &Log, b: &str, c: Json) -> sealtrail::Result<u64> { Log::record_system(a, b, c) }
fn _277<'s>(x: Log) -> impl Clone + Send + Sync + std::fmt::Debug { x }
fn _278(a: Options, b: impl Into<std::path::PathBuf>) -> Options { Options::home(a, b) }
fn _279(a: Options, b: Config) -> Options { Options::config(a, b) }
fn _280(a: Options, b: impl Fn() -> Timestamp + Send + Sync + 'static) -> Options { Options::clock(a, b) }
fn _281(a: Options, b: std::time::Duration) -> Options { Options::lock_timeout(a, b) }
fn _282(a: Options, b: impl Into<Location>) -> sealtrail::Result<Log> { Options::open(a, b) }
fn _283(a: Options) -> sealtrail::Result<Log> { Options::open_default(a) }
fn _284<'s>(x: Options) -> impl Clone + Default + Send + Sync { x }
fn _285(x: &sealtrail::Group) { match x { sealtrail::Group { values, count, .. } => { let _: &Vec<Option<String>> = values; let _: &u64 = count;} } }
fn _286<'s>(x: sealtrail::Group) -> impl Clone + Eq + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug { x }
const fn _287() -> &'static [&'static str] { Filter::NAMES }
fn _288() -> Filter { Filter::new() }
fn _289(a: Filter, b: impl Into<String>) -> Filter { Filter::run(a, b) }
fn _290(a: Filter, b: impl Into<String>) -> Filter { Filter::session(a, b) }
fn _291(a: Filter, b: impl Into<String>) -> Filter { Filter::trace(a, b) }
fn _292(a: Filter, b: impl Into<String>) -> Filter { Filter::request(a, b) }
fn _293(a: Filter, b: impl Into<String>) -> Filter { Filter::actor(a, b) }
fn _294(a: Filter, b: impl Into<String>) -> Filter { Filter::resource(a, b) }
fn _295(a: Filter, b: impl Into<String>) -> Filter { Filter::text(a, b) }
fn _296(a: Filter, b: impl Into<String>) -> Filter { Filter::kind(a, b) }
fn _297(a: Filter, b: Outcome) -> Filter { Filter::outcome(a, b) }
fn _298(a: Filter, b: Class) -> Filter { Filter::class(a, b) }
fn _299(a: Filter, b: Severity) -> Filter { Filter::severity(a, b) }
fn _300(a: Filter, b: impl Into<Timestamp>) -> Filter { Filter::since(a, b) }
fn _301(a: Filter, b: impl Into<Timestamp>) -> Filter { Filter::until(a, b) }
fn _302(a: Filter, b: &str) -> sealtrail::Result<Filter> { Filter::condition(a, b) }
fn _303(a: &mut Filter, b: &str, c: &str) -> sealtrail::Result<()> { Filter::add(a, b, c) }
fn _304(a: &Filter) -> Vec<(&'static str, String)> { Filter::pairs(a) }
fn _305(a: &Filter) -> bool { Filter::is_empty(a) }
fn _306(a: &Filter) -> sealtrail::Result<impl Fn(&Entry) -> bool + Send + Sync + Clone + use<>> { Filter::predicate(a) }
fn _307<'de, 's>(x: Filter) -> impl serde::Deserialize<'de> { x }
fn _308<'s>(x: Filter) -> impl Clone + Default + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug { x }
fn _309(a: &sealtrail::Entries) -> u64 { sealtrail::Entries::log_size(a) }
fn _310<'s>(x: sealtrail::Entries) -> impl Iterator<Item = Result<Entry, sealtrail::Error>> + Send + Sync { x }
fn _311() -> Scan { Scan::new() }
fn _312(a: Scan, b: u64) -> Scan { Scan::after(a, b) }
fn _313(a: Scan, b: u64) -> Scan { Scan::before(a, b) }
fn _314(a: Scan) -> Scan { Scan::reverse(a) }
fn _315<'s>(x: Scan) -> impl Clone + Default + Eq + PartialEq + Send + Sync + std::fmt::Debug { x }
fn _316(a: &mut Subscription, b: std::time::Duration) -> sealtrail::Result<Option<Entry>> { Subscription::next_timeout(a, b) }
fn _317<'s>(x: Subscription) -> impl Iterator<Item = Result<Entry, sealtrail::Error>> + Send + Sync { x }
fn _318(a: &mut ImportedSources, b: u64) { ImportedSources::end(a, b) }
fn _319<'s>(x: ImportedSources) -> impl Default + Send + Sync { x }
fn _320(a: &Outgoing) -> usize { Outgoing::size(a) }
fn _321<'s>(x: Outgoing) -> impl Clone + Send + Sync + std::fmt::Debug { x }
fn _322(a: &str, b: Options) -> Result<Remote, RemoteError> { Remote::new(a, b) }
fn _323(a: Remote, b: &str) -> Result<Remote, RemoteError> { Remote::api_key(a, b) }
fn _324(a: Remote, b: &str, c: &str) -> Result<Remote, RemoteError> { Remote::signing(a, b, c) }
fn _325(a: Remote, b: std::time::Duration) -> Remote { Remote::timeout(a, b) }
fn _326<'s>(a: &'s Remote) -> &'s Config { Remote::config(a) }
fn _327(a: &Remote, b: Vec<Event>) -> Result<Vec<Receipt>, RemoteError> { Remote::record_all(a, b) }
fn _328(a: &Remote, b: Event) -> Result<Outgoing, RemoteError> { Remote::prepare(a, b) }
fn _329(a: &Remote, b: Event, c: u64, d: &mut ImportedSources) -> Result<Outgoing, RemoteError> { Remote::prepare_imported(a, b, c, d) }
fn _330(a: &Remote, b: Vec<Outgoing>) -> Result<Vec<Receipt>, RemoteError> { Remote::commit(a, b) }
fn _331(a: &Remote, b: &str) -> sealtrail::Result<()> { Remote::note_failure(a, b) }
fn _332<'s>(x: Remote) -> impl Send + Sync + std::fmt::Debug { x }
fn _333(x: &RemoteError) { match x { RemoteError::Address => {} RemoteError::MalformedKey => {} RemoteError::Unreachable { url, cause, .. } => { let _: &String = url; let _: &String = cause;} RemoteError::Denied(x0) => { let _: &String = x0;} RemoteError::Rejected(x0) => { let _: &String = x0;} RemoteError::Status { status, detail, .. } => { let _: &u16 = status; let _: &String = detail;} RemoteError::NoReceipts => {} RemoteError::Local(x0) => { let _: &sealtrail::Error = x0;} _ => {} } }
fn _334<'s>(x: CaptureError) -> impl From<RemoteError> { x }
fn _335<'s>(x: RemoteError) -> impl From<sealtrail::Error> + Send + Sync + std::error::Error + std::fmt::Debug + std::fmt::Display { x }
fn _336(x: &Repair) { match x { Repair { restored_checkpoint, quarantined, .. } => { let _: &bool = restored_checkpoint; let _: &usize = quarantined;} } }
fn _337<'s>(x: Repair) -> impl Clone + Default + Eq + PartialEq + Send + Sync + std::fmt::Debug { x }
fn _338(x: &Locality) { match x { Locality::Remote => {} Locality::PrivateNetwork => {} Locality::Unstated => {} Locality::Local => {} } }
fn _339(a: &str) -> Locality { Locality::of(a) }
fn _340(a: Locality) -> &'static str { Locality::as_str(a) }
fn _341<'s>(x: Locality) -> impl Clone + Copy + Eq + Ord + PartialEq + PartialOrd + Send + Sync + serde::Serialize + std::fmt::Debug + std::hash::Hash { x }
fn _342(x: &Moment) { match x { Moment { seq, time, kind, severity, summary, actor, resource, outcome, input_tokens, output_tokens, input, output, error, .. } => { let _: &u64 = seq; let _: &Option<Timestamp> = time; let _: &String = kind; let _: &Severity = severity; let _: &String = summary; let _: &Option<String> = actor; let _: &Option<String> = resource; let _: &Option<Outcome> = outcome; let _: &Option<u64> = input_tokens; let _: &Option<u64> = output_tokens; let _: &Option<String> = input; let _: &Option<String> = output; let _: &Option<String> = error;} } }
fn _343<'s>(x: Moment) -> impl Clone + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug { x }
fn _344(x: &Step) { match x { Step { turn, turn_id, depth, start, span_id, request_id, event, answer, unanswered, duration_ms, .. } => { let _: &Option<u32> = turn; let _: &Option<String> = turn_id; let _: &usize = depth; let _: &Option<Timestamp> = start; let _: &Option<String> = span_id; let _: &Option<String> = request_id; let _: &Moment = event; let _: &Option<Moment> = answer; let _: &bool = unanswered; let _: &Option<f64> = duration_ms;} } }
fn _345<'s>(x: Step) -> impl Clone + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug { x }
fn _346(a: &[Entry]) -> Vec<Step> { steps_of(a) }
fn _347(x: &Run) { match x { Run { run_id, session_id, actor, title, start, end, duration_ms, status, events, tool_calls, model_calls, input_tokens, output_tokens, failures, first_seq, last_seq, .. } => { let _: &String = run_id; let _: &Option<String> = session_id; let _: &Option<String> = actor; let _: &Option<String> = title; let _: &Option<Timestamp> = start; let _: &Option<Timestamp> = end; let _: &f64 = duration_ms; let _: &RunStatus = status; let _: &u64 = events; let _: &u64 = tool_calls; let _: &u64 = model_calls; let _: &u64 = input_tokens; let _: &u64 = output_tokens; let _: &u64 = failures; let _: &u64 = first_seq; let _: &u64 = last_seq;} } }
fn _348<'s>(x: Run) -> impl Clone + Default + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug { x }
fn _349(x: &RunStatus) { match x { RunStatus::Open => {} RunStatus::Ok => {} RunStatus::Failed => {} } }
fn _350<'s>(x: RunStatus) -> impl Clone + Copy + Default + Eq + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug { x }
fn _351(x: &Runs) { match x { Runs { runs, more, .. } => { let _: &Vec<Run> = runs; let _: &bool = more;} } }
fn _352<'s>(x: Runs) -> impl Clone + Default + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug { x }
fn _353(x: &Kernels) { match x { Kernels { runs, failures, .. } => { let _: &u64 = runs; let _: &u64 = failures;} } }
fn _354<'s>(x: Kernels) -> impl Clone + Default + Eq + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug { x }
fn _355(x: &Summary) { match x { Summary { events, first, last, by_type, by_severity, security_events, errors, approvals, kernels, models, tools, sovereignty, .. } => { let _: &u64 = events; let _: &Option<Timestamp> = first; let _: &Option<Timestamp> = last; let _: &std::collections::BTreeMap<String, u64> = by_type; let _: &std::collections::BTreeMap<Severity, u64> = by_severity; let _: &u64 = security_events; let _: &u64 = errors; let _: &Approvals = approvals; let _: &Kernels = kernels; let _: &Models = models; let _: &Tools = tools; let _: &sealtrail::report::Sovereignty = sovereignty;} } }
fn _356<'s>(x: Summary) -> impl Clone + Default + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug { x }
fn _357(x: &Approvals) { match x { Approvals { requested, by_decision, open, oldest_open, .. } => { let _: &u64 = requested; let _: &std::collections::BTreeMap<String, u64> = by_decision; let _: &u64 = open; let _: &Vec<OpenApproval> = oldest_open;} } }
fn _358<'s>(x: Approvals) -> impl Clone + Default + Eq + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug { x }
fn _359(x: &OpenApproval) { match x { OpenApproval { seq, time, run_id, request_id, summary, .. } => { let _: &u64 = seq; let _: &Option<Timestamp> = time; let _: &Option<String> = run_id; let _: &Option<String> = request_id; let _: &String = summary;} } }
fn _360<'s>(x: OpenApproval) -> impl Clone + Eq + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug { x }
fn _361(x: &Destination) { match x { Destination { endpoint, model, locality, calls, claimed_local, first_seq, .. } => { let _: &Option<String> = endpoint; let _: &String = model; let _: &Locality = locality; let _: &u64 = calls; let _: &u64 = claimed_local; let _: &u64 = first_seq;} } }
fn _362<'s>(x: Destination) -> impl Clone + Eq + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug { x }
fn _363(x: &ModelUse) { match x { ModelUse { model, calls, cache_hits, input_tokens, output_tokens, .. } => { let _: &String = model; let _: &u64 = calls; let _: &u64 = cache_hits; let _: &u64 = input_tokens; let _: &u64 = output_tokens;} } }
fn _364<'s>(x: ModelUse) -> impl Clone + Default + Eq + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug { x }
fn _365(x: &Models) { match x { Models { calls, cache_hits, cache_hit_rate, input_tokens, output_tokens, by_model, .. } => { let _: &u64 = calls; let _: &u64 = cache_hits; let _: &Option<f64> = cache_hit_rate; let _: &u64 = input_tokens; let _: &u64 = output_tokens; let _: &Vec<ModelUse> = by_model;} } }
fn _366<'s>(x: Models) -> impl Clone + Default + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug { x }
fn _367(x: &sealtrail::report::Sovereignty) { match x { sealtrail::report::Sovereignty { local, private_network, remote, unstated, false_claims, not_local, .. } => { let _: &u64 = local; let _: &u64 = private_network; let _: &u64 = remote; let _: &u64 = unstated; let _: &u64 = false_claims; let _: &Vec<Destination> = not_local;} } }
fn _368<'s>(x: sealtrail::report::Sovereignty) -> impl Clone + Default + Eq + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug { x }
fn _369(a: &[Entry]) -> Summary { summary_of(a) }
fn _370(x: &ToolUse) { match x { ToolUse { tool, calls, failures, mean_ms, max_ms, .. } => { let _: &String = tool; let _: &u64 = calls; let _: &u64 = failures; let _: &Option<f64> = mean_ms; let _: &Option<f64> = max_ms;} } }
fn _371<'s>(x: ToolUse) -> impl Clone + Default + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug { x }
fn _372(x: &Tools) { match x { Tools { calls, failures, blocked, slowest, most_failing, .. } => { let _: &u64 = calls; let _: &u64 = failures; let _: &u64 = blocked; let _: &Vec<ToolUse> = slowest; let _: &Vec<ToolUse> = most_failing;} } }
fn _373<'s>(x: Tools) -> impl Clone + Default + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug { x }
fn _374<'s>(a: &'s Location) -> Option<&'s std::path::Path> { Location::folder(a) }
fn _375<'s>(x: Location) -> impl Clone + Eq + From<&'s String> + From<&'s std::path::Path> + From<&'s std::path::PathBuf> + From<&'s str> + From<String> + From<std::path::PathBuf> + PartialEq + Send + Sync + std::fmt::Debug + std::fmt::Display { x }
fn _376(x: &Copied) { match x { Copied { copied, removed, records, .. } => { let _: &u64 = copied; let _: &u64 = removed; let _: &u64 = records;} } }
fn _377<'s>(x: Copied) -> impl Clone + Copy + Default + Eq + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug { x }
fn _378<'a>(a: &'a Log, b: &'a Log) -> Copier<'a> { Copier::<'a>::new(a, b) }
fn _379<'a>(a: Copier<'a>, b: impl FnMut(u64, u64) + 'a) -> Copier<'a> { Copier::<'a>::progress(a, b) }
fn _380<'a>(a: &mut Copier<'a>) -> sealtrail::Result<Copied> { Copier::<'a>::run(a) }
fn _381<'a>(a: &mut Copier<'a>, b: &std::sync::atomic::AtomicBool) -> sealtrail::Result<Copied> { Copier::<'a>::follow(a, b) }
fn _382(x: &PromoteOptions) { match x { PromoteOptions { from, force, .. } => { let _: &Option<Location> = from; let _: &bool = force;} } }
fn _383<'s>(x: PromoteOptions) -> impl Clone + Default + Send + Sync + std::fmt::Debug { x }
fn _384(x: &Verification) { match x { Verification { report, witnessed, .. } => { let _: &LogReport = report; let _: &Option<u64> = witnessed;} } }
fn _385(a: &Verification) -> bool { Verification::is_verified(a) }
fn _386<'s>(x: Report) -> impl From<Verification> { x }
fn _387<'s>(x: Verification) -> impl Clone + Send + Sync + std::fmt::Debug + std::ops::Deref<Target = LogReport> { x }
fn _388(x: &VerifyOptions) { match x { VerifyOptions { keys, checkpoints, witnesses, backup, deep, progress, .. } => { let _: &Vec<VerifierKey> = keys; let _: &Vec<(String, String)> = checkpoints; let _: &Vec<VerifierKey> = witnesses; let _: &bool = backup; let _: &bool = deep; let _: &Option<std::sync::Arc<dyn Fn(u64, u64) + Send + Sync>> = progress;} } }
fn _389<'s>(x: VerifyOptions) -> impl Clone + Default + Send + Sync { x }
fn _390(x: &Receipt) { match x { Receipt { seq, id, duplicate, .. } => { let _: &Option<u64> = seq; let _: &String = id; let _: &bool = duplicate;} } }
fn _391<'s>(x: Receipt) -> impl Clone + Eq + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug { x }
fn _392(x: &Imported) { match x { Imported { stored, duplicates, skipped, .. } => { let _: &u64 = stored; let _: &u64 = duplicates; let _: &u64 = skipped;} } }
fn _393<'s>(x: Imported) -> impl Clone + Copy + Default + Eq + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug { x }
fn _394(a: &mut Importer, b: u64, c: Event) -> sealtrail::Result<()> { Importer::push(a, b, c) }
fn _395(a: &mut Importer, b: u64) -> sealtrail::Result<()> { Importer::end_source(a, b) }
fn _396(a: &mut Importer) -> sealtrail::Result<Imported> { Importer::flush(a) }
fn _397(a: Importer) -> sealtrail::Result<Imported> { Importer::finish(a) }
fn _398(a: &Importer) -> sealtrail::Result<Imported> { Importer::progress(a) }
fn _399<'s>(x: Importer) -> impl Send + Sync { x }
fn _400<'s>(x: Prepared) -> impl Clone + Send + Sync + std::fmt::Debug { x }
fn _401(x: &EventType) { match x { EventType { name, description, severity, template, .. } => { let _: &&'static str = name; let _: &&'static str = description; let _: &Severity = severity; let _: &&'static str = template;} } }
fn _402(a: &EventType) -> impl Iterator<Item = &'static Field> + use<> { EventType::fields(a) }
fn _403<'s>(x: EventType) -> impl Eq + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug { x }
fn _404(x: &sealtrail::catalogue::Group) { match x { sealtrail::catalogue::Group { title, types, .. } => { let _: &&'static str = title; let _: &&'static [EventType] = types;} } }
fn _405<'s>(x: sealtrail::catalogue::Group) -> impl Send + Sync + serde::Serialize + std::fmt::Debug { x }
const fn _406() -> u32 { VERSION }
fn _407(a: &str) -> Severity { default_severity(a) }
fn _408(x: &Elapsed) { match x { Elapsed(x0) => { let _: &f64 = x0;} } }
fn _409<'s>(x: Elapsed) -> impl Clone + Copy + PartialEq + Send + Sync + std::fmt::Debug + std::fmt::Display { x }
fn _410(a: JsonRef<'_>) -> Option<String> { input_excerpt(a) }
fn _411(a: JsonRef<'_>) -> Option<String> { output_excerpt(a) }
fn _412() -> &'static [Field] { fields() }
fn _413(x: &Field) { match x { Field { path, shape, description, .. } => { let _: &&'static str = path; let _: &Shape = shape; let _: &&'static str = description;} } }
fn _414<'s>(x: Field) -> impl Eq + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug { x }
fn _415(x: &Shape) { match x { Shape::Text => {} Shape::Time => {} Shape::Integer => {} Shape::Number => {} Shape::Boolean => {} Shape::TextList => {} Shape::List => {} Shape::Object => {} Shape::Counts => {} Shape::Any => {} _ => {} } }
fn _416(a: Shape) -> &'static str { Shape::as_str(a) }
fn _417<'s>(x: Shape) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug { x }
fn _418(a: &str) -> Option<&'static EventType> { find(a) }
fn _419() -> impl Iterator<Item = &'static sealtrail::catalogue::Group> { groups() }
fn _420() -> serde_json::Value { json_schema() }
fn _421(a: &Event) -> String { summarise(a) }
fn _422() -> impl Iterator<Item = &'static EventType> { types() }
fn _423(x: &Actor) { match x { Actor { kind, id, auth, ip, .. } => { let _: &Option<String> = kind; let _: &Option<String> = id; let _: &Option<String> = auth; let _: &Option<String> = ip;} } }
fn _424<'s>(x: Actor) -> impl Clone + Default + Eq + PartialEq + Send + Sync + std::fmt::Debug { x }
fn _425(x: &Approval) { match x { Approval { tier, required, status, approver, .. } => { let _: &Option<String> = tier; let _: &Option<bool> = required; let _: &Option<String> = status; let _: &Option<String> = approver;} } }
fn _426<'s>(x: Approval) -> impl Clone + Default + Eq + PartialEq + Send + Sync + std::fmt::Debug { x }
fn _427(x: &ErrorDetail) { match x { ErrorDetail { code, message, stack, .. } => { let _: &Option<String> = code; let _: &Option<String> = message; let _: &Option<String> = stack;} } }
fn _428<'s>(x: ErrorDetail) -> impl Clone + Default + Eq + PartialEq + Send + Sync + std::fmt::Debug { x }
fn _429(x: &Event) { match x { Event { id, time, kind, severity, summary, actor, resource, outcome, run_id, session_id, turn_id, request_id, trace_id, span_id, parent_span_id, triggered_by, duration_ms, usage, approval, trust_level, tags, risk_signals, error, sovereignty, source, redactions, truncated, data, .. } => { let _: &Option<String> = id; let _: &Option<Timestamp> = time; let _: &String = kind; let _: &Option<Severity> = severity; let _: &Option<String> = summary; let _: &Actor = actor; let _: &Resource = resource; let _: &Option<Outcome> = outcome; let _: &Option<String> = run_id; let _: &Option<String> = session_id; let _: &Option<String> = turn_id; let _: &Option<String> = request_id; let _: &Option<String> = trace_id; let _: &Option<String> = span_id; let _: &Option<String> = parent_span_id; let _: &Option<String> = triggered_by; let _: &Option<Number> = duration_ms; let _: &Usage = usage; let _: &Approval = approval; let _: &Option<String> = trust_level; let _: &Vec<String> = tags; let _: &Vec<RiskSignal> = risk_signals; let _: &ErrorDetail = error; let _: &sealtrail::event::Sovereignty = sovereignty; let _: &Source = source; let _: &Vec<(String, u64)> = redactions; let _: &Vec<Truncation> = truncated; let _: &Option<Json> = data;} } }
fn _430(a: impl Into<String>) -> Event { Event::new(a) }
fn _431(a: impl Into<String>) -> Event { Event::run_started(a) }
fn _432(a: impl Into<String>, b: Outcome) -> Event { Event::run_completed(a, b) }
fn _433(a: impl Into<String>) -> Event { Event::tool_proposed(a) }
fn _434(a: impl Into<String>) -> Event { Event::tool_call(a) }
fn _435(a: impl Into<String>) -> Event { Event::model_call(a) }
fn _436(a: impl Into<String>, b: impl Into<String>) -> Event { Event::approval_requested(a, b) }
fn _437(a: impl Into<String>, b: impl Into<String>, c: bool) -> Event { Event::approval_resolved(a, b, c) }
fn _438(a: impl Into<String>, b: Outcome) -> Event { Event::policy_decision(a, b) }
fn _439(a: impl Into<String>) -> Event { Event::memory_written(a) }
fn _440(a: impl Into<String>) -> Event { Event::memory_retrieved(a) }
fn _441(a: impl Into<String>, b: impl Into<String>) -> Event { Event::error_raised(a, b) }
fn _442(a: Event, b: impl Into<String>) -> Event { Event::id(a, b) }
fn _443(a: Event, b: impl Into<String>) -> Event { Event::summary(a, b) }
fn _444(a: Event, b: impl Into<String>) -> Event { Event::run(a, b) }
fn _445(a: Event, b: impl Into<String>) -> Event { Event::session(a, b) }
fn _446(a: Event, b: impl Into<String>) -> Event { Event::turn(a, b) }
fn _447(a: Event, b: impl Into<String>) -> Event { Event::request(a, b) }
fn _448(a: Event, b: impl Into<String>) -> Event { Event::trace(a, b) }
fn _449(a: Event, b: impl Into<String>) -> Event { Event::span(a, b) }
fn _450(a: Event, b: impl Into<String>) -> Event { Event::parent_span(a, b) }
fn _451(a: Event, b: impl Into<Timestamp>) -> Event { Event::time(a, b) }
fn _452(a: Event, b: Severity) -> Event { Event::severity(a, b) }
fn _453(a: Event, b: Outcome) -> Event { Event::outcome(a, b) }
fn _454(a: Event, b: impl Into<String>, c: impl Into<String>) -> Event { Event::actor(a, b, c) }
fn _455(a: Event, b: impl Into<String>) -> Event { Event::agent(a, b) }
fn _456(a: Event, b: impl Into<String>, c: impl Into<String>) -> Event { Event::resource(a, b, c) }
fn _457(a: Event, b: std::time::Duration) -> Event { Event::duration(a, b) }
fn _458(a: Event, b: u64, c: u64) -> Event { Event::tokens(a, b, c) }
fn _459(a: Event, b: impl Into<String>) -> Event { Event::endpoint(a, b) }
fn _460(a: Event, b: impl Into<String>) -> Event { Event::failed(a, b) }
fn _461(a: Event, b: impl Into<String>, c: f64) -> Event { Event::risk(a, b, c) }
fn _462(a: Event, b: impl Into<String>) -> Event { Event::tag(a, b) }
fn _463(a: Event, b: impl Into<Json>) -> Event { Event::data(a, b) }
fn _464(a: Event, b: &str, c: impl Into<Json>) -> Event { Event::with(a, b, c) }
fn _465(a: Event, b: impl Into<Json>) -> Event { Event::input(a, b) }
fn _466(a: Event, b: impl Into<Json>) -> Event { Event::output(a, b) }
fn _467(a: &mut Event, b: impl FnMut(&'static str, &mut String)) { Event::for_each_text_mut(a, b) }
fn _468(a: JsonRef<'_>) -> Result<Event, EventError> { Event::from_json(a) }
fn _469(a: JsonRef<'_>, b: &jiff::tz::TimeZone) -> Result<(Event, bool), EventError> { Event::from_json_in(a, b) }
const fn _470() -> &'static [&'static str] { Event::FIELDS }
fn _471(a: &Event) -> Json { Event::to_json(a) }
fn _472(a: &Event, b: &mut JsonWriter) { Event::write_members(a, b) }
fn _473<'s>(x: Event) -> impl Clone + Default + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug + std::str::FromStr<Err = EventError> { x }
fn _474(x: &Resource) { match x { Resource { kind, id, method, .. } => { let _: &Option<String> = kind; let _: &Option<String> = id; let _: &Option<String> = method;} } }
fn _475<'s>(x: Resource) -> impl Clone + Default + Eq + PartialEq + Send + Sync + std::fmt::Debug { x }
fn _476(x: &RiskSignal) { match x { RiskSignal { signal, score, details, .. } => { let _: &String = signal; let _: &Option<Number> = score; let _: &Option<String> = details;} } }
fn _477(a: impl Into<String>, b: Option<Number>, c: Option<String>) -> RiskSignal { RiskSignal::new(a, b, c) }
fn _478<'s>(x: RiskSignal) -> impl Clone + Default + Eq + PartialEq + Send + Sync + std::fmt::Debug { x }
fn _479(x: &Source) { match x { Source { format, kind, client, .. } => { let _: &Option<String> = format; let _: &Option<String> = kind; let _: &Option<String> = client;} } }
fn _480<'s>(x: Source) -> impl Clone + Default + Eq + PartialEq + Send + Sync + std::fmt::Debug { x }
fn _481(x: &sealtrail::event::Sovereignty) { match x { sealtrail::event::Sovereignty { local_only, endpoint, .. } => { let _: &Option<bool> = local_only; let _: &Option<String> = endpoint;} } }
fn _482<'s>(x: sealtrail::event::Sovereignty) -> impl Clone + Default + Eq + PartialEq + Send + Sync + std::fmt::Debug { x }
fn _483(x: &Truncation) { match x { Truncation { path, sha256, .. } => { let _: &String = path; let _: &String = sha256;} } }
fn _484(a: impl Into<String>, b: impl Into<String>) -> Truncation { Truncation::new(a, b) }
fn _485<'s>(x: Truncation) -> impl Clone + Default + Eq + PartialEq + Send + Sync + std::fmt::Debug { x }
fn _486(x: &Usage) { match x { Usage { model, input_tokens, output_tokens, cache_hit, .. } => { let _: &Option<String> = model; let _: &Option<u64> = input_tokens; let _: &Option<u64> = output_tokens; let _: &Option<bool> = cache_hit;} } }
fn _487<'s>(x: Usage) -> impl Clone + Default + Eq + PartialEq + Send + Sync + std::fmt::Debug { x }
fn _488(a: &str) -> Result<Json, JsonError> { Json::parse(a) }
fn _489(a: &str, b: ParseOptions) -> Result<Json, JsonError> { Json::parse_with(a, b) }
fn _490(a: &impl serde::Serialize) -> Result<Json, serde_json::Error> { Json::from_serialize(a) }
fn _491(a: impl FnOnce(&mut JsonWriter)) -> Json { Json::build(a) }
fn _492<'s>(a: &'s Json) -> JsonRef<'s> { Json::root(a) }
fn _493<'s>(a: &'s Json, b: &str) -> Option<JsonRef<'s>> { Json::get(a, b) }
fn _494<'s>(a: &'s Json) -> &'s str { Json::text(a) }
fn _495(a: Json) -> String { Json::into_text(a) }
fn _496(a: &Json) -> Repairs { Json::repairs(a) }
fn _497<'s>(x: Json) -> impl Clone + Eq + From<&'s str> + From<String> + From<bool> + From<f64> + From<i32> + From<i64> + From<serde_json::Value> + From<u32> + From<u64> + From<usize> + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug + std::fmt::Display { x }
fn _498(x: &Kind) { match x { Kind::Null => {} Kind::Bool => {} Kind::Number => {} Kind::String => {} Kind::Array => {} Kind::Object => {} } }
fn _499<'s>(x: Kind) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + std::fmt::Debug { x }
fn _500<'a, 's>(x: sealtrail::event::json::Entries<'a>) -> impl Clone + Iterator<Item = (JsonRef<'a>, JsonRef<'a>)> + Send + Sync { x }
fn _501<'a, 's>(x: Items<'a>) -> impl Clone + Iterator<Item = JsonRef<'a>> + Send + Sync { x }
fn _502<'a>(a: JsonRef<'a>) -> Kind { JsonRef::<'a>::kind(a) }
fn _503<'a>(a: JsonRef<'a>) -> bool { JsonRef::<'a>::is_null(a) }
fn _504<'a>(a: JsonRef<'a>) -> std::ops::Range<usize> { JsonRef::<'a>::span(a) }
fn _505<'a>(a: JsonRef<'a>) -> &'a str { JsonRef::<'a>::text(a) }
fn _506<'a>(a: JsonRef<'a>) -> &'a str { JsonRef::<'a>::escaped(a) }
fn _507<'a>(a: JsonRef<'a>) -> Option<std::borrow::Cow<'a, str>> { JsonRef::<'a>::as_str(a) }
fn _508<'a>(a: JsonRef<'a>) -> std::borrow::Cow<'a, str> { JsonRef::<'a>::to_text(a) }
fn _509<'a>(a: JsonRef<'a>) -> Option<String> { JsonRef::<'a>::as_name(a) }
fn _510<'a>(a: JsonRef<'a>) -> Option<bool> { JsonRef::<'a>::as_bool(a) }
fn _511<'a>(a: JsonRef<'a>) -> Option<Number> { JsonRef::<'a>::as_number(a) }
fn _512<'a>(a: JsonRef<'a>) -> Option<f64> { JsonRef::<'a>::as_f64(a) }
fn _513<'a>(a: JsonRef<'a>) -> Option<u64> { JsonRef::<'a>::as_u64(a) }
fn _514<'a>(a: JsonRef<'a>) -> sealtrail::event::json::Entries<'a> { JsonRef::<'a>::entries(a) }
fn _515<'a>(a: JsonRef<'a>) -> Items<'a> { JsonRef::<'a>::items(a) }
fn _516<'a>(a: JsonRef<'a>) -> impl Iterator<Item = JsonRef<'a>> { JsonRef::<'a>::descendants(a) }
fn _517<'a>(a: JsonRef<'a>, b: &str) -> Option<JsonRef<'a>> { JsonRef::<'a>::get(a, b) }
fn _518<'a>(a: JsonRef<'a>, b: &str) -> Option<JsonRef<'a>> { JsonRef::<'a>::get_any_case(a, b) }
fn _519<'a>(a: JsonRef<'a>, b: &str) -> Option<JsonRef<'a>> { JsonRef::<'a>::at(a, b) }
fn _520<'a>(a: JsonRef<'a>) -> Json { JsonRef::<'a>::to_json(a) }
fn _521<'a, 's>(x: JsonRef<'a>) -> impl Clone + Copy + Send + Sync { x }
fn _522<'s>(x: JsonRef<'s>) -> impl serde::Serialize + std::fmt::Debug { x }
fn _523(a: &mut String, b: &str) { push_escaped(a, b) }
fn _524(a: &str) -> Option<Number> { Number::parse(a) }
fn _525(a: f64) -> Option<Number> { Number::from_f64(a) }
fn _526(a: &Number) -> f64 { Number::as_f64(a) }
fn _527<'s>(a: &'s Number) -> &'s str { Number::text(a) }
fn _528<'s>(x: Number) -> impl Clone + Eq + From<u64> + PartialEq + Send + Sync + std::fmt::Debug + std::fmt::Display { x }
fn _529(x: &JsonError) { match x { JsonError { kind, offset, .. } => { let _: &JsonErrorKind = kind; let _: &usize = offset;} } }
fn _530<'s>(x: EventError) -> impl From<JsonError> { x }
fn _531<'s>(x: JsonError) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + std::error::Error + std::fmt::Debug + std::fmt::Display { x }
fn _532(x: &JsonErrorKind) { match x { JsonErrorKind::CutShort => {} JsonErrorKind::Expected(x0) => { let _: &&'static str = x0;} JsonErrorKind::TooDeep(x0) => { let _: &usize = x0;} JsonErrorKind::TooLong => {} _ => {} } }
fn _533<'s>(x: JsonErrorKind) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + std::error::Error + std::fmt::Debug + std::fmt::Display { x }
fn _534(x: &ParseOptions) { match x { ParseOptions { max_depth, verbatim, .. } => { let _: &usize = max_depth; let _: &bool = verbatim;} } }
const fn _535() -> usize { ParseOptions::DEPTH_CEILING }
fn _536() -> ParseOptions { ParseOptions::deepest() }
fn _537<'s>(x: ParseOptions) -> impl Clone + Copy + Default + Send + Sync + std::fmt::Debug { x }
fn _538(x: &Repairs) { match x { Repairs { lone_surrogate, non_finite, repeated_key, .. } => { let _: &bool = lone_surrogate; let _: &bool = non_finite; let _: &bool = repeated_key;} } }
fn _539<'s>(x: Repairs) -> impl Clone + Copy + Default + Eq + PartialEq + Send + Sync + std::fmt::Debug { x }
fn _540() -> JsonWriter { JsonWriter::new() }
fn _541(a: usize) -> JsonWriter { JsonWriter::with_capacity(a) }
fn _542(a: &mut JsonWriter, b: impl FnOnce(&mut JsonWriter)) { JsonWriter::object(a, b) }
fn _543(a: &mut JsonWriter, b: impl FnOnce(&mut JsonWriter)) { JsonWriter::array(a, b) }
fn _544<'s>(a: &'s mut JsonWriter, b: &str) -> &'s mut JsonWriter { JsonWriter::key(a, b) }
fn _545(a: &mut JsonWriter, b: &str, c: Option<&str>) { JsonWriter::optional(a, b, c) }
fn _546(a: &mut JsonWriter, b: &str) { JsonWriter::string(a, b) }
fn _547(a: &mut JsonWriter, b: impl itoa::Integer) { JsonWriter::integer(a, b) }
fn _548(a: &mut JsonWriter, b: &Number) { JsonWriter::number(a, b) }
fn _549(a: &mut JsonWriter, b: bool) { JsonWriter::bool(a, b) }
fn _550(a: &mut JsonWriter) { JsonWriter::null(a) }
fn _551(a: &mut JsonWriter, b: JsonRef<'_>) { JsonWriter::value(a, b) }
fn _552(a: JsonWriter) -> String { JsonWriter::into_string(a) }
fn _553(a: JsonWriter) -> Json { JsonWriter::finish(a) }
fn _554<'s>(x: JsonWriter) -> impl Default + Send + Sync + std::fmt::Debug { x }
fn _555(x: &Outcome) { match x { Outcome::Ok => {} Outcome::Failed => {} Outcome::Allowed => {} Outcome::Blocked => {} Outcome::RateLimited => {} } }
const fn _556() -> [Outcome; 5] { Outcome::ALL }
fn _557(a: Outcome) -> &'static str { Outcome::as_str(a) }
fn _558<'de, 's>(x: Outcome) -> impl serde::Deserialize<'de> { x }
fn _559<'s>(x: Outcome) -> impl Clone + Copy + Eq + Ord + PartialEq + PartialOrd + Send + Sync + serde::Serialize + std::fmt::Debug + std::fmt::Display + std::hash::Hash + std::str::FromStr<Err = UnknownName> { x }
fn _560(x: &Severity) { match x { Severity::Debug => {} Severity::Info => {} Severity::Warn => {} Severity::Error => {} Severity::Critical => {} } }
const fn _561() -> [Severity; 5] { Severity::ALL }
fn _562(a: Severity) -> &'static str { Severity::as_str(a) }
fn _563<'de, 's>(x: Severity) -> impl serde::Deserialize<'de> { x }
fn _564<'s>(x: Severity) -> impl Clone + Copy + Default + Eq + Ord + PartialEq + PartialOrd + Send + Sync + serde::Serialize + std::fmt::Debug + std::fmt::Display + std::hash::Hash + std::str::FromStr<Err = UnknownName> { x }
fn _565<'s>(x: UnknownName) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + std::error::Error + std::fmt::Debug + std::fmt::Display { x }
fn _566(x: &EventError) { match x { EventError::Json(x0) => { let _: &JsonError = x0;} EventError::NotAnObject => {} EventError::NoType => {} EventError::Time(x0) => { let _: &TimeError = x0;} EventError::Severity(x0) => { let _: &UnknownName = x0;} EventError::Outcome(x0) => { let _: &UnknownName = x0;} _ => {} } }
fn _567<'s>(x: EventError) -> impl Clone + Eq + From<JsonError> + PartialEq + Send + Sync + std::error::Error + std::fmt::Debug + std::fmt::Display { x }
fn _568(x: &TimeError) { match x { TimeError::Unreadable => {} TimeError::AmbiguousDate => {} _ => {} } }
fn _569<'s>(x: TimeError) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + std::error::Error + std::fmt::Debug + std::fmt::Display { x }
fn _570() -> Timestamp { Timestamp::now() }
fn _571(a: i64) -> Option<Timestamp> { Timestamp::from_unix_millis(a) }
fn _572(a: i128) -> Option<Timestamp> { Timestamp::from_unix_nanos(a) }
fn _573(a: Timestamp) -> i64 { Timestamp::unix_millis(a) }
fn _574(a: Timestamp) -> i128 { Timestamp::unix_nanos(a) }
fn _575(a: Timestamp, b: std::time::Duration) -> Option<Timestamp> { Timestamp::checked_add(a, b) }
fn _576(a: Timestamp, b: std::time::Duration) -> Option<Timestamp> { Timestamp::checked_sub(a, b) }
fn _577(a: &str, b: &jiff::tz::TimeZone) -> Result<(Timestamp, bool), TimeError> { Timestamp::parse_in(a, b) }
fn _578(a: Timestamp, b: &mut String) { Timestamp::push_to(a, b) }
fn _579<'s>(x: Timestamp) -> impl Clone + Copy + Eq + From<std::time::SystemTime> + Ord + PartialEq + PartialOrd + Send + Sync + serde::Serialize + std::fmt::Debug + std::fmt::Display + std::str::FromStr<Err = TimeError> { x }
fn _580(x: &Item) { match x { Item::Event { line, event } => { let _: &u64 = line; let _: &Event = event;} Item::Rejected(x0) => { let _: &Remark = x0;} Item::Notice(x0) => { let _: &Remark = x0;} Item::Broken(x0) => { let _: &Remark = x0;} } }
fn _581<'s>(x: Item) -> impl Clone + PartialEq + Send + Sync + std::fmt::Debug { x }
fn _582(x: &Remark) { match x { Remark { line, text } => { let _: &u64 = line; let _: &String = text;} } }
fn _583<'s>(x: Remark) -> impl Clone + Eq + PartialEq + Send + Sync + std::fmt::Debug { x }
fn _584(a: Target) -> Exporter { Exporter::new(a) }
fn _585(a: Target, b: impl IntoIterator<Item = impl std::borrow::Borrow<Event>>) -> Exporter { Exporter::suited_to(a, b) }
fn _586(a: &mut Exporter, b: &Event) -> String { Exporter::line(a, b) }
fn _587<'s>(x: Exporter) -> impl Send { x }
fn _588(x: &FileText) { match x { FileText { path, text, .. } => { let _: &String = path; let _: &String = text;} } }
fn _589<'s>(x: FileText) -> impl Clone + Eq + PartialEq + Send + Sync + std::fmt::Debug { x }
fn _590(a: Target) -> FolderExporter { FolderExporter::new(a) }
fn _591(a: &mut FolderExporter, b: &Event) -> Vec<FileText> { FolderExporter::append(a, b) }
fn _592(a: &FolderExporter) -> Option<FileText> { FolderExporter::index(a) }
fn _593<'s>(x: FolderExporter) -> impl Send { x }
fn _594() -> impl Iterator<Item = Target> { Target::all() }
fn _595(a: Target) -> &'static str { Target::name(a) }
fn _596<'s>(x: Target) -> impl Clone + Copy + Send + Sync + std::fmt::Debug + std::str::FromStr<Err = UnknownFormat> { x }
fn _597(x: &BundleShape) { match x { BundleShape::Code => {} BundleShape::Documented => {} } }
fn _598<'s>(x: BundleShape) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + std::fmt::Debug { x }
fn _599<'a>(x: &VeridexBundle<'a>) { match x { VeridexBundle { shape, app_id, created, algorithm, key_id } => { let _: &BundleShape = shape; let _: &&'a str = app_id; let _: &Timestamp = created; let _: &&'a str = algorithm; let _: &&'a str = key_id;} } }
fn _600(a: &VeridexBundle<'_>, b: &[Event], c: impl FnOnce(&[u8]) -> Vec<u8>) -> Json { VeridexBundle::<'_>::write(a, b, c) }
fn _601<'a, 's>(x: VeridexBundle<'a>) -> impl Clone + Copy + Send + Sync + std::fmt::Debug { x }
const fn _602() -> Format { Format::SEALTRAIL }
fn _603() -> impl Iterator<Item = Format> { Format::all() }
fn _604(a: Format) -> &'static str { Format::name(a) }
fn _605<'s>(x: Format) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + std::fmt::Debug + std::fmt::Display + std::str::FromStr<Err = UnknownFormat> { x }
fn _606<'s>(x: UnknownFormat) -> impl Clone + Eq + PartialEq + Send + Sync + std::error::Error + std::fmt::Debug + std::fmt::Display { x }
fn _607(a: &Evidence) -> u64 { Evidence::events(a) }
fn _608(a: &Evidence) -> impl Iterator<Item = &'static str> { Evidence::formats(a) }
fn _609<'s>(x: Evidence) -> impl Clone + Default + Send + Sync + std::fmt::Debug { x }
fn _610(a: &mut FileSet, b: impl Into<String>, c: Evidence) { FileSet::add(a, b, c) }
fn _611(a: &mut FileSet, b: Evidence) { FileSet::add_neighbour(a, b) }
fn _612<'s>(a: &'s FileSet) -> Vec<(&'s str, u64)> { FileSet::loose_ends(a) }
fn _613(a: &FileSet, b: &Keys) -> Judgement { FileSet::judge(a, b) }
fn _614<'s>(x: FileSet) -> impl Default + Send + Sync + std::fmt::Debug { x }
fn _615(x: &Finding) { match x { Finding { file, line, problem, .. } => { let _: &String = file; let _: &u64 = line; let _: &String = problem;} } }
fn _616<'s>(x: Finding) -> impl Clone + Eq + PartialEq + Send + Sync + std::fmt::Debug { x }
fn _617(x: &Judgement) { match x { Judgement { findings, strays, events, signed, caveats, .. } => { let _: &Vec<Finding> = findings; let _: &Vec<Finding> = strays; let _: &u64 = events; let _: &u64 = signed; let _: &Vec<String> = caveats;} } }
fn _618<'s>(x: Judgement) -> impl Clone + Default + Eq + PartialEq + Send + Sync + std::fmt::Debug { x }
fn _619(x: &Keys) { match x { Keys { ed25519, hmac, .. } => { let _: &Vec<[u8; 32]> = ed25519; let _: &Vec<Vec<u8>> = hmac;} } }
fn _620<'s>(x: Keys) -> impl Clone + Default + Send + Sync + std::fmt::Debug { x }
fn _621(x: &Batch) { match x { Batch { events, rejected, .. } => { let _: &Vec<Event> = events; let _: &Rejected = rejected;} } }
fn _622<'s>(x: Batch) -> impl Default + Send + Sync + std::fmt::Debug { x }
fn _623(x: &DecodeError) { match x { DecodeError::Malformed(x0) => { let _: &String = x0;} DecodeError::TooLarge => {} _ => {} } }
fn _624<'s>(x: DecodeError) -> impl Clone + Eq + From<&'static str> + PartialEq + Send + Sync + std::error::Error + std::fmt::Debug + std::fmt::Display { x }
fn _625(x: &Encoding) { match x { Encoding::Protobuf => {} Encoding::Json => {} } }
fn _626(a: &str) -> Option<Encoding> { Encoding::from_content_type(a) }
fn _627(a: Encoding) -> &'static str { Encoding::content_type(a) }
fn _628<'s>(x: Encoding) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + std::fmt::Debug { x }
fn _629(a: &mut Rejected, b: impl std::fmt::Display) { Rejected::add(a, b) }
fn _630(a: &Rejected) -> u64 { Rejected::count(a) }
fn _631<'s>(a: &'s Rejected) -> Option<&'s str> { Rejected::cause(a) }
fn _632<'s>(x: Rejected) -> impl Clone + Default + Send + Sync + std::fmt::Debug { x }
fn _633(x: &Signal) { match x { Signal::Traces => {} Signal::Logs => {} Signal::Metrics => {} _ => {} } }
fn _634<'s>(x: Signal) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + std::fmt::Debug { x }
fn _635(a: Signal, b: Encoding, c: &[u8], d: &ReadOptions) -> Result<Batch, DecodeError> { decode(a, b, c, d) }
fn _636(a: Signal, b: Encoding, c: &Rejected) -> Vec<u8> { response(a, b, c) }
fn _637(a: Encoding, b: u16, c: &str) -> Vec<u8> { status(a, b, c) }
fn _638(x: &ReadOptions) { match x { ReadOptions { format, timezone, max_value_bytes, max_depth, .. } => { let _: &Option<Format> = format; let _: &Option<jiff::tz::TimeZone> = timezone; let _: &usize = max_value_bytes; let _: &usize = max_depth;} } }
fn _639<'s>(x: ReadOptions) -> impl Clone + Default + Send + Sync + std::fmt::Debug { x }
fn _640<'a>(a: impl std::io::Read + Send + 'a, b: &ReadOptions) -> Reader<'a> { Reader::<'a>::new(a, b) }
fn _641<'a>(a: &Reader<'a>) -> bool { Reader::<'a>::looks_like_log(a) }
fn _642<'a, 's>(a: &'s Reader<'a>) -> &'s Evidence { Reader::<'a>::evidence(a) }
fn _643<'a>(a: Reader<'a>) -> Evidence { Reader::<'a>::into_evidence(a) }
fn _644<'a, 's>(x: Reader<'a>) -> impl Send { x }
fn _645<'s>(x: Reader<'s>) -> impl Iterator<Item = Result<Item, std::io::Error>> { x }
fn _646(x: Hash) -> [u8; 32] { x }
fn _647(x: Tag) -> [u8; 16] { x }
fn _648(a: &serde_json::Value, b: &mut impl std::io::Write) -> std::io::Result<()> { canonical_json(a, b) }
const fn _649() -> &'static str { BUNDLE_FORMAT }
fn _650(a: &Bundle, b: &Trust) -> Result<BundleReport, UpgradeNeeded> { Bundle::check(a, b) }
fn _651(a: &[u8]) -> Result<Bundle, serde_json::Error> { Bundle::parse(a) }
fn _652<'s>(a: &'s Bundle) -> &'s BundleContent { Bundle::content(a) }
fn _653<'s>(a: &'s Bundle) -> &'s str { Bundle::content_hash(a) }
fn _654<'s>(a: &'s Bundle) -> &'s BundleSignature { Bundle::signature(a) }
fn _655(a: &Bundle) -> String { Bundle::to_json(a) }
fn _656<'s>(x: Bundle) -> impl Clone + Eq + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug { x }
fn _657(x: &BundleContent) { match x { BundleContent { manifest, checkpoint, records, support } => { let _: &Manifest = manifest; let _: &String = checkpoint; let _: &Vec<ProvenRecord> = records; let _: &Vec<ProvenRecord> = support;} } }
fn _658<E>(a: BundleContent, b: impl FnOnce(&[u8]) -> Result<BundleSignature, E>) -> Result<Bundle, E> where E: From<serde_json::Error> { BundleContent::sign::<E>(a, b) }
fn _659<'s>(x: BundleContent) -> impl Clone + Eq + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug { x }
const fn _660() -> usize { MAX_BUNDLE_RECORDS }
fn _661(x: &ProvenRecord) { match x { ProvenRecord { line, proof } => { let _: &String = line; let _: &Vec<Hash> = proof;} } }
fn _662<'de, 's>(x: ProvenRecord) -> impl serde::Deserialize<'de> { x }
fn _663<'s>(x: ProvenRecord) -> impl Clone + Eq + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug { x }
fn _664(x: &Manifest) { match x { Manifest { created, runs, policy_verdicts, approvals, proposals, transactions, withheld } => { let _: &String = created; let _: &Vec<RunClaim> = runs; let _: &Vec<u64> = policy_verdicts; let _: &Vec<u64> = approvals; let _: &Vec<u64> = proposals; let _: &Vec<u64> = transactions; let _: &Vec<u64> = withheld;} } }
fn _665(a: &mut Manifest, b: u64, c: &str) { Manifest::list(a, b, c) }
fn _666<'de, 's>(x: Manifest) -> impl serde::Deserialize<'de> { x }
fn _667<'s>(x: Manifest) -> impl Clone + Default + Eq + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug { x }
fn _668(x: &RunClaim) { match x { RunClaim { id, last } => { let _: &String = id; let _: &u64 = last;} } }
fn _669<'de, 's>(x: RunClaim) -> impl serde::Deserialize<'de> { x }
fn _670<'s>(x: RunClaim) -> impl Clone + Eq + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug { x }
fn _671(x: &BundleReport) { match x { BundleReport { verdict, checkpoint, content_hash, records, events, removed, withheld, runs, first_key, rotations, predecessor, vouched_by, cosigned, signature, signature_trusted, problems, .. } => { let _: &Verdict = verdict; let _: &Option<Checkpoint> = checkpoint; let _: &Option<String> = content_hash; let _: &u64 = records; let _: &u64 = events; let _: &Vec<Removal> = removed; let _: &Vec<u64> = withheld; let _: &Vec<RunReport> = runs; let _: &Option<VerifierKey> = first_key; let _: &Vec<Endorsement> = rotations; let _: &Option<Checkpoint> = predecessor; let _: &Option<VerifierKey> = vouched_by; let _: &Vec<(VerifierKey, u64)> = cosigned; let _: &Option<BundleSignature> = signature; let _: &bool = signature_trusted; let _: &Vec<Problem> = problems;} } }
fn _672(a: Problem) -> BundleReport { BundleReport::unreadable(a) }
fn _673<'s>(x: BundleReport) -> impl Clone + Send + Sync + std::fmt::Debug { x }
fn _674(x: &Removal) { match x { Removal { seq, notice, erased, .. } => { let _: &u64 = seq; let _: &u64 = notice; let _: &bool = erased;} } }
fn _675<'s>(x: Removal) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug { x }
fn _676(x: &RunReport) { match x { RunReport { id, first, last, records, events, completed, .. } => { let _: &String = id; let _: &u64 = first; let _: &u64 = last; let _: &u64 = records; let _: &u64 = events; let _: &Option<u64> = completed;} } }
fn _677<'s>(x: RunReport) -> impl Clone + Eq + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug { x }
fn _678(x: &Algorithm) { match x { Algorithm::Ed25519 => {} Algorithm::HmacSha256 => {} _ => {} } }
const fn _679(a: Algorithm) -> &'static str { Algorithm::as_str(a) }
fn _680<'s>(x: &'static str) -> impl From<Algorithm> { x }
fn _681<'de, 's>(x: Algorithm) -> impl serde::Deserialize<'de> { x }
fn _682<'s>(x: Algorithm) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + serde::Serialize + std::convert::TryFrom<String, Error = &'static str> + std::fmt::Debug { x }
fn _683(x: &BundleSignature) { match x { BundleSignature { alg, key_id, value } => { let _: &Algorithm = alg; let _: &String = key_id; let _: &String = value;} } }
fn _684<'de, 's>(x: BundleSignature) -> impl serde::Deserialize<'de> { x }
fn _685<'s>(x: BundleSignature) -> impl Clone + Eq + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug { x }
const fn _686() -> usize { HmacKey::MIN_LEN }
fn _687(a: &[u8]) -> Option<HmacKey> { HmacKey::new(a) }
fn _688(a: &HmacKey) -> String { HmacKey::id(a) }
fn _689(a: &HmacKey, b: &[u8]) -> [u8; 32] { HmacKey::sign(a, b) }
fn _690<'s>(x: HmacKey) -> impl Clone + Send + Sync + std::fmt::Debug { x }
fn _691(a: Option<&str>, b: Trust) -> LogChecker { LogChecker::new(a, b) }
fn _692(a: &mut LogChecker, b: &str, c: &str) { LogChecker::must_extend(a, b, c) }
fn _693(a: &mut LogChecker, b: Problem) { LogChecker::report(a, b) }
fn _694(a: &mut LogChecker, b: CheckedLine, c: &str, d: u64) { LogChecker::push(a, b, c, d) }
fn _695(a: LogChecker) -> Result<LogReport, UpgradeNeeded> { LogChecker::finish(a) }
fn _696<'s>(x: LogChecker) -> impl Send + Sync + std::fmt::Debug { x }
fn _697(x: &LogReport) { match x { LogReport { verdict, checkpoint, records, removed, removal_pending, unsigned_lines, vouched_by, rotations, predecessor, problems, .. } => { let _: &Verdict = verdict; let _: &Option<Checkpoint> = checkpoint; let _: &u64 = records; let _: &u64 = removed; let _: &u64 = removal_pending; let _: &u64 = unsigned_lines; let _: &Option<VerifierKey> = vouched_by; let _: &Vec<Endorsement> = rotations; let _: &Option<Checkpoint> = predecessor; let _: &Vec<Problem> = problems;} } }
fn _698<'s>(x: LogReport) -> impl Clone + Send + Sync + std::fmt::Debug { x }
fn _699(a: &[u8]) -> CheckedLine { CheckedLine::new(a) }
fn _700<'s>(x: CheckedLine) -> impl Send + Sync + std::fmt::Debug { x }
fn _701() -> Frontier { Frontier::new() }
fn _702(a: u64, b: Vec<Hash>) -> Option<Frontier> { Frontier::from_hashes(a, b) }
fn _703<E>(a: u64, b: impl FnMut(u8, u64) -> Result<Hash, E>) -> Result<Frontier, E> { Frontier::from_nodes::<E>(a, b) }
fn _704<'s>(a: &'s Frontier) -> &'s [Hash] { Frontier::hashes(a) }
fn _705(a: &Frontier) -> u64 { Frontier::size(a) }
fn _706(a: &Frontier) -> Hash { Frontier::root(a) }
fn _707(a: &mut Frontier, b: Hash) { Frontier::push(a, b) }
fn _708(a: &mut Frontier, b: Hash, c: impl FnMut(u8, &Hash)) { Frontier::push_with(a, b, c) }
fn _709<'s>(x: Frontier) -> impl Clone + Default + Eq + PartialEq + Send + Sync + std::fmt::Debug { x }
fn _710(a: &[u8]) -> Hash { leaf_hash(a) }
fn _711(a: &Hash, b: &Hash) -> Hash { node_hash(a, b) }
fn _712<E>(x: &ProofError<E>) { match x { ProofError::OutOfRange { wanted, size } => { let _: &u64 = wanted; let _: &u64 = size;} ProofError::Source(x0) => { let _: &E = x0;} } }
fn _713<'s, E>(x: ProofError<E>) -> impl Clone where E: Clone { x }
fn _714<'s, E>(x: ProofError<E>) -> impl Eq where E: Eq { x }
fn _715<'s, E>(x: ProofError<E>) -> impl PartialEq where E: PartialEq { x }
fn _716<'s, E>(x: ProofError<E>) -> impl Send where E: Send { x }
fn _717<'s, E>(x: ProofError<E>) -> impl Sync where E: Sync { x }
fn _718<'s, E>(x: ProofError<E>) -> impl std::error::Error where E: std::error::Error, ProofError<E>: std::fmt::Debug + std::fmt::Display { x }
fn _719<'s, E>(x: ProofError<E>) -> impl std::fmt::Debug where E: std::fmt::Debug { x }
fn _720<'s, E>(x: ProofError<E>) -> impl std::fmt::Display where E: std::fmt::Display { x }
fn _721<E>(a: u64, b: u64, c: impl FnMut(u8, u64) -> Result<Hash, E>) -> Result<Vec<Hash>, ProofError<E>> { consistency_proof::<E>(a, b, c) }
fn _722<E>(a: u64, b: u64, c: impl FnMut(u8, u64) -> Result<Hash, E>) -> Result<Vec<Hash>, ProofError<E>> { inclusion_proof::<E>(a, b, c) }
fn _723<E>(a: u64, b: impl FnMut(u8, u64) -> Result<Hash, E>) -> Result<Hash, E> { root_at::<E>(a, b) }
fn _724(a: u64, b: &Hash, c: u64, d: &Hash, e: &[Hash]) -> bool { verify_consistency(a, b, c, d, e) }
fn _725(a: &Hash, b: u64, c: u64, d: &[Hash], e: &Hash) -> bool { verify_inclusion(a, b, c, d, e) }
fn _726(x: &Checkpoint) { match x { Checkpoint { origin, size, root } => { let _: &String = origin; let _: &u64 = size; let _: &Hash = root;} } }
fn _727(a: &str) -> Result<Checkpoint, NoteError> { Checkpoint::read_unverified(a) }
fn _728<'k>(a: &str, b: impl IntoIterator<Item = &'k VerifierKey>) -> Result<Checkpoint, NoteError> { Checkpoint::open(a, b) }
fn _729(a: &Checkpoint, b: &SigningKey) -> String { Checkpoint::sign(a, b) }
fn _730<'s>(x: Checkpoint) -> impl Clone + Eq + PartialEq + Send + Sync + std::fmt::Debug { x }
fn _731(x: &Endorsement) { match x { Endorsement { origin, seq, key } => { let _: &String = origin; let _: &u64 = seq; let _: &VerifierKey = key;} } }
fn _732(a: &Endorsement, b: &SigningKey) -> String { Endorsement::sign(a, b) }
fn _733<'k>(a: &str, b: impl IntoIterator<Item = &'k VerifierKey>) -> Result<Endorsement, NoteError> { Endorsement::open(a, b) }
fn _734<'s>(x: Endorsement) -> impl Clone + Eq + PartialEq + Send + Sync + std::fmt::Debug { x }
fn _735(x: &KeyError) { match x { KeyError::Name => {} KeyError::Malformed => {} KeyError::Id => {} KeyError::Algorithm => {} KeyError::Private => {} _ => {} } }
fn _736<'s>(x: KeyError) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + std::error::Error + std::fmt::Debug + std::fmt::Display { x }
fn _737(a: &str, b: &[u8; 32]) -> Result<SigningKey, KeyError> { SigningKey::from_seed(a, b) }
fn _738<'s>(a: &'s SigningKey) -> &'s [u8; 32] { SigningKey::seed(a) }
fn _739<'s>(a: &'s SigningKey) -> &'s str { SigningKey::name(a) }
fn _740<'s>(a: &'s SigningKey) -> &'s VerifierKey { SigningKey::verifier(a) }
fn _741(a: &SigningKey, b: &[u8]) -> [u8; 64] { SigningKey::sign(a, b) }
fn _742<'s>(x: SigningKey) -> impl Clone + Send + Sync + std::fmt::Debug { x }
fn _743(a: &str, b: &[u8; 32]) -> Result<VerifierKey, KeyError> { VerifierKey::new(a, b) }
fn _744(a: &[u8; 32]) -> Result<VerifierKey, KeyError> { VerifierKey::bare(a) }
fn _745<'s>(a: &'s VerifierKey) -> &'s str { VerifierKey::name(a) }
fn _746(a: &VerifierKey) -> [u8; 4] { VerifierKey::id(a) }
fn _747<'s>(a: &'s VerifierKey) -> &'s [u8; 32] { VerifierKey::public_key(a) }
fn _748(a: &VerifierKey, b: &VerifierKey) -> bool { VerifierKey::same_key(a, b) }
fn _749(a: &VerifierKey, b: &[u8], c: &[u8]) -> bool { VerifierKey::verify(a, b, c) }
fn _750(a: &VerifierKey) -> VerifierKey { VerifierKey::for_cosigning(a) }
fn _751<'de, 's>(x: VerifierKey) -> impl serde::Deserialize<'de> { x }
fn _752<'s>(x: VerifierKey) -> impl Clone + Eq + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug + std::fmt::Display + std::str::FromStr<Err = KeyError> { x }
fn _753<'a>(a: &'a str) -> Result<sealtrail::proof::Note<'a>, NoteError> { sealtrail::proof::Note::<'a>::parse(a) }
fn _754<'a>(a: &str, b: &SigningKey) -> String { sealtrail::proof::Note::<'a>::sign(a, b) }
fn _755<'a>(a: &sealtrail::proof::Note<'a>) -> &'a str { sealtrail::proof::Note::<'a>::text(a) }
fn _756<'a, 'k>(a: &sealtrail::proof::Note<'a>, b: impl IntoIterator<Item = &'k VerifierKey>) -> Result<&'k VerifierKey, NoteError> { sealtrail::proof::Note::<'a>::verify(a, b) }
fn _757<'a>(a: &sealtrail::proof::Note<'a>, b: &SigningKey, c: u64) -> String { sealtrail::proof::Note::<'a>::cosign(a, b, c) }
fn _758<'a>(a: &sealtrail::proof::Note<'a>, b: &VerifierKey) -> Result<u64, NoteError> { sealtrail::proof::Note::<'a>::cosigned_at(a, b) }
fn _759<'a, 's>(x: sealtrail::proof::Note<'a>) -> impl Clone + Send + Sync + std::fmt::Debug { x }
fn _760(x: &NoteError) { match x { NoteError::Malformed(x0) => { let _: &&'static str = x0;} NoteError::UnknownSigner => {} NoteError::BadSignature => {} _ => {} } }
fn _761<'s>(x: NoteError) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + std::error::Error + std::fmt::Debug + std::fmt::Display { x }
fn _762<'s>(x: MalformedProof) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + std::error::Error + std::fmt::Debug + std::fmt::Display { x }
fn _763(x: &ProofReport) { match x { ProofReport { verdict, checkpoint, vouched_by, problems, .. } => { let _: &Verdict = verdict; let _: &Option<Checkpoint> = checkpoint; let _: &Option<VerifierKey> = vouched_by; let _: &Vec<Problem> = problems;} } }
fn _764<'s>(x: ProofReport) -> impl Clone + Send + Sync + std::fmt::Debug { x }
fn _765(x: &ConsistencyProof) { match x { ConsistencyProof { old_size, hashes, checkpoint } => { let _: &u64 = old_size; let _: &Vec<Hash> = hashes; let _: &String = checkpoint;} } }
fn _766(a: &ConsistencyProof, b: &Checkpoint, c: &Trust) -> ProofReport { ConsistencyProof::check(a, b, c) }
fn _767<'s>(x: ConsistencyProof) -> impl Clone + Eq + PartialEq + Send + Sync + std::fmt::Debug + std::fmt::Display + std::str::FromStr<Err = MalformedProof> { x }
fn _768(x: &InclusionProof) { match x { InclusionProof { extra, index, hashes, checkpoint } => { let _: &Option<Vec<u8>> = extra; let _: &u64 = index; let _: &Vec<Hash> = hashes; let _: &String = checkpoint;} } }
const fn _769() -> &'static str { InclusionProof::FIRST_LINE }
fn _770(a: &InclusionProof, b: &[u8], c: &Trust) -> ProofReport { InclusionProof::check(a, b, c) }
fn _771<'s>(x: InclusionProof) -> impl Clone + Eq + PartialEq + Send + Sync + std::fmt::Debug + std::fmt::Display + std::str::FromStr<Err = MalformedProof> { x }
fn _772(x: &Class) { match x { Class::Security => {} Class::Audit => {} Class::Errors => {} Class::Debug => {} Class::Events => {} Class::System => {} } }
const fn _773() -> [Class; 6] { Class::ALL }
const fn _774(a: Class) -> &'static str { Class::as_str(a) }
fn _775<'de, 's>(x: Class) -> impl serde::Deserialize<'de> { x }
fn _776<'s>(x: Class) -> impl Clone + Copy + Eq + Ord + PartialEq + PartialOrd + Send + Sync + serde::Serialize + std::fmt::Debug + std::fmt::Display + std::hash::Hash + std::str::FromStr<Err = UnknownClass> { x }
fn _777<'s>(x: UnknownClass) -> impl Clone + Eq + PartialEq + Send + Sync + std::error::Error + std::fmt::Debug + std::fmt::Display { x }
fn _778(x: &Header) { match x { Header { seq, recorded, class, run, parent, prev, digest } => { let _: &u64 = seq; let _: &[u8; 24] = recorded; let _: &Class = class; let _: &Option<Tag> = run; let _: &Option<u64> = parent; let _: &Hash = prev; let _: &Hash = digest;} } }
fn _779(a: &Header, b: &[u8], c: &mut Vec<u8>) -> Hash { Header::write_record(a, b, c) }
fn _780(a: &Header, b: u64, c: &mut Vec<u8>) { Header::write_removed(a, b, c) }
fn _781(a: &Header, b: &mut Vec<u8>) { Header::write_alone(a, b) }
fn _782<'s>(a: &'s Header) -> &'s str { Header::recorded_str(a) }
fn _783<'s>(x: Header) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + std::fmt::Debug { x }
fn _784(a: &[u8]) -> Hash { event_digest(a) }
fn _785<'a>(x: &Body<'a>) { match x { Body::Event(x0) => { let _: &&'a [u8] = x0;} Body::RemovedBy(x0) => { let _: &u64 = x0;} Body::Withheld => {} } }
fn _786<'a>(a: Body<'a>) -> Option<&'a [u8]> { Body::<'a>::event(a) }
fn _787<'a, 's>(x: Body<'a>) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + std::fmt::Debug { x }
fn _788<'a>(x: &Peek<'a>) { match x { Peek { seq, recorded, class, parent, body, .. } => { let _: &u64 = seq; let _: &&'a [u8; 24] = recorded; let _: &Class = class; let _: &Option<u64> = parent; let _: &Body<'a> = body;} } }
fn _789<'a>(a: &'a [u8]) -> Result<Peek<'a>, RecordError> { Peek::<'a>::parse(a) }
fn _790<'a>(a: &Peek<'a>) -> Option<Tag> { Peek::<'a>::run(a) }
fn _791<'a>(a: &Peek<'a>) -> Hash { Peek::<'a>::leaf_hash(a) }
fn _792<'a, 's>(x: Peek<'a>) -> impl Clone + Copy + Send + Sync + std::fmt::Debug { x }
fn _793<'a>(x: &Record<'a>) { match x { Record { header, body, .. } => { let _: &Header = header; let _: &Body<'a> = body;} } }
fn _794<'a>(a: &'a [u8]) -> Result<Record<'a>, RecordError> { Record::<'a>::parse(a) }
fn _795<'a>(a: &Record<'a>) -> Hash { Record::<'a>::leaf_hash(a) }
fn _796<'a>(a: &Record<'a>) -> bool { Record::<'a>::digest_matches(a) }
fn _797<'a, 's>(x: Record<'a>) -> impl Clone + Copy + Send + Sync + std::fmt::Debug { x }
fn _798<'s>(x: RecordError) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + std::error::Error + std::fmt::Debug + std::fmt::Display { x }
fn _799(a: &[u8; 32]) -> Secret { Secret::new(a) }
fn _800(a: &Secret, b: &str, c: &[u8]) -> Tag { Secret::tag(a, b, c) }
fn _801(a: &Secret, b: &str) -> [u8; 32] { Secret::derive(a, b) }
fn _802<'s>(x: Secret) -> impl Clone + Send + Sync + std::fmt::Debug { x }
fn _803(x: &Created) { match x { Created { format, origin, key, predecessor, endorsement } => { let _: &u64 = format; let _: &String = origin; let _: &VerifierKey = key; let _: &Option<String> = predecessor; let _: &Option<String> = endorsement;} } }
fn _804<'de, 's>(x: Created) -> impl serde::Deserialize<'de> { x }
fn _805<'s>(x: Created) -> impl Clone + Eq + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug { x }
const fn _806() -> u64 { FORMAT }
fn _807(x: &KeyRotated) { match x { KeyRotated { key, endorsement } => { let _: &VerifierKey = key; let _: &String = endorsement;} } }
fn _808<'de, 's>(x: KeyRotated) -> impl serde::Deserialize<'de> { x }
fn _809<'s>(x: KeyRotated) -> impl Clone + Eq + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug { x }
fn _810(x: &Notice) { match x { Notice { ranges, classes } => { let _: &Vec<(u64, u64)> = ranges; let _: &Option<Vec<Class>> = classes;} } }
fn _811(a: &Notice, b: u64, c: Class) -> bool { Notice::covers(a, b, c) }
fn _812<'de, 's>(x: Notice) -> impl serde::Deserialize<'de> { x }
fn _813<'s>(x: Notice) -> impl Clone + Eq + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug { x }
fn _814(x: &SystemRecord) { match x { SystemRecord::Created(x0) => { let _: &Created = x0;} SystemRecord::KeyRotated(x0) => { let _: &KeyRotated = x0;} SystemRecord::Erased(x0) => { let _: &Notice = x0;} SystemRecord::Expired(x0) => { let _: &Notice = x0;} SystemRecord::LossAccepted => {} SystemRecord::Unsupported(x0) => { let _: &UpgradeNeeded = x0;} SystemRecord::Other => {} _ => {} } }
fn _815(a: &[u8]) -> Result<SystemRecord, serde_json::Error> { SystemRecord::parse(a) }
fn _816<'s>(a: &'s SystemRecord) -> Option<&'s Notice> { SystemRecord::notice(a) }
fn _817<'s>(x: SystemRecord) -> impl Clone + Eq + PartialEq + Send + Sync + std::fmt::Debug { x }
fn _818(a: impl Into<String>) -> UpgradeNeeded { UpgradeNeeded::new(a) }
fn _819<'s>(x: UpgradeNeeded) -> impl Clone + Eq + PartialEq + Send + Sync + std::error::Error + std::fmt::Debug + std::fmt::Display { x }
fn _820(a: impl IntoIterator<Item = VerifierKey>) -> Trust { Trust::new(a) }
fn _821(a: Trust, b: VerifierKey) -> Trust { Trust::with_key(a, b) }
fn _822(a: Trust, b: impl IntoIterator<Item = VerifierKey>) -> Trust { Trust::with_only_keys(a, b) }
fn _823(a: &Trust) -> bool { Trust::has_keys(a) }
fn _824(a: Trust, b: HmacKey) -> Trust { Trust::with_hmac_key(a, b) }
fn _825(a: Trust, b: Endorsement) -> Trust { Trust::with_rotation(a, b) }
fn _826(a: Trust, b: VerifierKey) -> Trust { Trust::with_witness(a, b) }
fn _827<'s>(x: Trust) -> impl Clone + Default + Send + Sync + std::fmt::Debug { x }
fn _828(x: &Problem) { match x { Problem { seq, file, line, problem, kind, .. } => { let _: &Option<u64> = seq; let _: &Option<String> = file; let _: &Option<u64> = line; let _: &String = problem; let _: &ProblemKind = kind;} } }
fn _829(a: ProblemKind, b: impl Into<String>) -> Problem { Problem::new(a, b) }
fn _830(a: Problem, b: u64) -> Problem { Problem::at_seq(a, b) }
fn _831(a: Problem, b: impl Into<String>, c: Option<u64>) -> Problem { Problem::in_file(a, b, c) }
fn _832<'s>(x: Problem) -> impl Clone + Eq + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug + std::fmt::Display { x }
fn _833(x: &ProblemKind) { match x { ProblemKind::Unreadable => {} ProblemKind::Changed => {} ProblemKind::Missing => {} ProblemKind::Misplaced => {} ProblemKind::Removal => {} ProblemKind::NoticePastCheckpoint => {} ProblemKind::Checkpoint => {} ProblemKind::History => {} ProblemKind::Key => {} ProblemKind::Loss => {} ProblemKind::Signature => {} ProblemKind::Manifest => {} _ => {} } }
fn _834<'s>(x: ProblemKind) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug { x }
fn _835(x: &Verdict) { match x { Verdict::Verified => {} Verdict::Failed => {} Verdict::Untrusted => {} } }
const fn _836(a: Verdict) -> &'static str { Verdict::as_str(a) }
fn _837<'s>(x: Verdict) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug + std::fmt::Display { x }
fn _838(x: &ConfigError) { match x { ConfigError::Pattern { name, problem } => { let _: &String = name; let _: &String = problem;} ConfigError::UnknownRule(x0) => { let _: &String = x0;} ConfigError::Field(x0) => { let _: &String = x0;} ConfigError::ShortSecret(x0) => { let _: &String = x0;} ConfigError::TypePattern(x0) => { let _: &String = x0;} ConfigError::StringCap(x0) => { let _: &usize = x0;} _ => {} } }
fn _839<'s>(x: ConfigError) -> impl Clone + Eq + PartialEq + Send + Sync + std::error::Error + std::fmt::Debug + std::fmt::Display { x }
fn _840(x: &ContentPolicy) { match x { ContentPolicy::Full => {} ContentPolicy::Preview => {} ContentPolicy::Hashes => {} _ => {} } }
fn _841<'de, 's>(x: ContentPolicy) -> impl serde::Deserialize<'de> { x }
fn _842<'s>(x: ContentPolicy) -> impl Clone + Copy + Default + Eq + PartialEq + Send + Sync + std::fmt::Debug { x }
fn _843(x: &Pattern) { match x { Pattern { name, regex, .. } => { let _: &String = name; let _: &String = regex;} } }
fn _844(a: impl Into<String>, b: impl Into<String>) -> Pattern { Pattern::new(a, b) }
fn _845<'de, 's>(x: Pattern) -> impl serde::Deserialize<'de> { x }
fn _846<'s>(x: Pattern) -> impl Clone + Eq + PartialEq + Send + Sync + std::fmt::Debug { x }
fn _847(x: &RedactionConfig) { match x { RedactionConfig { patterns, drop_fields, allow, disable, secret_env, content, content_by_type, max_string_bytes, .. } => { let _: &Vec<Pattern> = patterns; let _: &Vec<String> = drop_fields; let _: &Vec<String> = allow; let _: &Vec<String> = disable; let _: &Vec<String> = secret_env; let _: &ContentPolicy = content; let _: &std::collections::BTreeMap<String, ContentPolicy> = content_by_type; let _: &usize = max_string_bytes;} } }
fn _848(a: &RedactionConfig) -> Json { RedactionConfig::describe(a) }
fn _849<'de, 's>(x: RedactionConfig) -> impl serde::Deserialize<'de> where RedactionConfig: Default { x }
fn _850<'s>(x: RedactionConfig) -> impl Clone + Default + Eq + PartialEq + Send + Sync + std::fmt::Debug { x }
fn _851<'s>(a: &'s Redacted) -> &'s Event { Redacted::event(a) }
fn _852(a: Redacted) -> Event { Redacted::into_event(a) }
fn _853<'s>(x: Redacted) -> impl Clone + PartialEq + Send + Sync + std::fmt::Debug { x }
fn _854(a: &RedactionConfig, b: impl Fn(&str) -> Option<String>) -> Result<Redactor, ConfigError> { Redactor::new(a, b) }
fn _855() -> Vec<Rule<'static>> { Redactor::rules() }
fn _856(a: &Redactor, b: Event, c: &[u8; 32]) -> Redacted { Redactor::redact(a, b, c) }
fn _857<'a>(a: &Redactor, b: &'a str) -> std::borrow::Cow<'a, str> { Redactor::redact_text(a, b) }
fn _858<'a>(a: &Redactor, b: &'a Json) -> std::borrow::Cow<'a, Json> { Redactor::redact_json(a, b) }
fn _859<'a>(a: &Redactor, b: &'a str) -> (std::borrow::Cow<'a, str>, Tally) { Redactor::explain_text(a, b) }
fn _860<'a>(a: &Redactor, b: &'a Json) -> (std::borrow::Cow<'a, Json>, Tally) { Redactor::explain_json(a, b) }
fn _861(a: &Redactor, b: &str, c: &[u8; 32]) -> String { Redactor::content_digest(a, b, c) }
fn _862<'s>(x: Redactor) -> impl Send + Sync + std::fmt::Debug { x }
fn _863<'a>(x: &Rule<'a>) { match x { Rule { name, marker, .. } => { let _: &&'a str = name; let _: &&'a str = marker;} } }
fn _864<'a, 's>(x: Rule<'a>) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + std::fmt::Debug { x }
fn _865<'s>(a: &'s Tally) -> impl Iterator<Item = (&'s str, u64)> { Tally::iter(a) }
fn _866(a: &Tally) -> bool { Tally::is_empty(a) }
fn _867<'s>(x: Tally) -> impl Clone + Default + Eq + PartialEq + Send + Sync + std::fmt::Debug { x }
fn _868(x: &ActorType) { match x { ActorType::System => {} ActorType::Operator => {} ActorType::ExternalOrchestrator => {} ActorType::Auditor => {} _ => {} } }
fn _869(a: ActorType) -> &'static str { ActorType::as_str(a) }
fn _870(a: ActorType) -> &'static [Scope] { ActorType::usual_scopes(a) }
fn _871<'de, 's>(x: ActorType) -> impl serde::Deserialize<'de> { x }
fn _872<'s>(x: ActorType) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug + std::fmt::Display + std::str::FromStr<Err = sealtrail_server::Error> { x }
fn _873(x: &Auth) { match x { Auth::ApiKey => {} Auth::Hmac => {} _ => {} } }
fn _874(a: Auth) -> &'static str { Auth::as_str(a) }
fn _875<'de, 's>(x: Auth) -> impl serde::Deserialize<'de> { x }
fn _876<'s>(x: Auth) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug + std::fmt::Display + std::str::FromStr<Err = sealtrail_server::Error> { x }
fn _877(x: &Client) { match x { Client { id, name, actor_type, scopes, auth, expires, rate_limit, .. } => { let _: &String = id; let _: &String = name; let _: &ActorType = actor_type; let _: &Vec<Scope> = scopes; let _: &Auth = auth; let _: &Option<Timestamp> = expires; let _: &Option<RateLimit> = rate_limit;} } }
fn _878(a: &Client) -> Status { Client::status(a) }
fn _879<'de, 's>(x: Client) -> impl serde::Deserialize<'de> { x }
fn _880<'s>(x: Client) -> impl Clone + Send + Sync + serde::Serialize + std::fmt::Debug { x }
fn _881(x: &NewClient) { match x { NewClient { name, actor_type, scopes, hmac, expires, rate_limit, .. } => { let _: &String = name; let _: &ActorType = actor_type; let _: &Vec<Scope> = scopes; let _: &bool = hmac; let _: &Option<Timestamp> = expires; let _: &Option<RateLimit> = rate_limit;} } }
fn _882(a: impl Into<String>, b: ActorType) -> NewClient { NewClient::new(a, b) }
fn _883<'s>(x: NewClient) -> impl Clone + Send + Sync + std::fmt::Debug { x }
fn _884(x: &Scope) { match x { Scope::Write => {} Scope::Read => {} Scope::ExternalRead => {} Scope::Bundle => {} Scope::Admin => {} _ => {} } }
fn _885(a: Scope) -> &'static str { Scope::as_str(a) }
fn _886<'de, 's>(x: Scope) -> impl serde::Deserialize<'de> { x }
fn _887<'s>(x: Scope) -> impl Clone + Copy + Eq + Ord + PartialEq + PartialOrd + Send + Sync + serde::Serialize + std::fmt::Debug + std::fmt::Display + std::str::FromStr<Err = sealtrail_server::Error> { x }
fn _888(x: &Status) { match x { Status::Active => {} Status::Expired => {} Status::Revoked => {} _ => {} } }
fn _889(a: Status) -> &'static str { Status::as_str(a) }
fn _890<'s>(x: Status) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug + std::fmt::Display + std::str::FromStr<Err = sealtrail_server::Error> { x }
fn _891<'de, 's>(x: RateLimit) -> impl serde::Deserialize<'de> { x }
fn _892<'s>(x: RateLimit) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + serde::Serialize + std::convert::TryFrom<String, Error = sealtrail_server::Error> + std::fmt::Debug + std::fmt::Display + std::str::FromStr<Err = sealtrail_server::Error> { x }
fn _893<'s>(x: String) -> impl From<RateLimit> { x }
fn _894<'a>(a: &'a Log) -> Clients<'a> { Clients::<'a>::of(a) }
fn _895<'a>(a: &Clients<'a>) -> Result<Vec<Client>, sealtrail_server::Error> { Clients::<'a>::list(a) }
fn _896<'a>(a: &Clients<'a>, b: NewClient) -> Result<Issued, sealtrail_server::Error> { Clients::<'a>::add(a, b) }
fn _897<'a>(a: &Clients<'a>, b: &str) -> Result<(), sealtrail_server::Error> { Clients::<'a>::revoke(a, b) }
fn _898<'a, 's>(x: Clients<'a>) -> impl Clone + Copy + Send + Sync { x }
fn _899(x: &Issued) { match x { Issued { client, credential, .. } => { let _: &Client = client; let _: &String = credential;} } }
fn _900<'s>(x: Issued) -> impl Clone + Send + Sync + std::fmt::Debug { x }
fn _901(x: &sealtrail_server::Error) { match x { sealtrail_server::Error::Log(x0) => { let _: &sealtrail::Error = x0;} sealtrail_server::Error::Listen { address, source } => { let _: &std::net::SocketAddr = address; let _: &std::io::Error = source;} sealtrail_server::Error::OpenToNetwork(x0) => { let _: &std::net::SocketAddr = x0;} sealtrail_server::Error::Setting(x0) => { let _: &String = x0;} sealtrail_server::Error::File { path, source } => { let _: &std::path::PathBuf = path; let _: &std::io::Error = source;} sealtrail_server::Error::ClientExists(x0) => { let _: &String = x0;} sealtrail_server::Error::NoSuchClient => {} sealtrail_server::Error::NewerClient(x0) => { let _: &u64 = x0;} sealtrail_server::Error::System(x0) => { let _: &std::io::Error = x0;} _ => {} } }
fn _902<'s>(x: sealtrail_server::Error) -> impl From<sealtrail::Error> + Send + Sync + std::error::Error + std::fmt::Debug + std::fmt::Display { x }
fn _903(a: Log) -> std::io::Result<()> { serve_stdio(a) }
fn _904(a: Log, b: ServerOptions) -> Result<Server, sealtrail_server::Error> { Server::bind(a, b) }
fn _905(a: &Server) -> std::net::SocketAddr { Server::address(a) }
fn _906(a: &Server) -> String { Server::url(a) }
fn _907<'s>(a: &'s Server) -> &'s [Issued] { Server::first_clients(a) }
fn _908(a: &Server) -> Option<String> { Server::sign_in_link(a) }
fn _909(a: &Server) -> Option<VerifierKey> { Server::witness_key(a) }
fn _910(a: &Server) -> Stopper { Server::stopper(a) }
fn _911(a: Server) -> Result<(), sealtrail_server::Error> { Server::run(a) }
fn _912<'s>(x: Server) -> impl Send + Sync + std::fmt::Debug { x }
fn _913() -> ServerOptions { ServerOptions::new() }
fn _914(a: ServerOptions, b: std::net::SocketAddr) -> ServerOptions { ServerOptions::listen(a, b) }
fn _915(a: ServerOptions, b: bool) -> ServerOptions { ServerOptions::no_auth(a, b) }
fn _916(a: ServerOptions, b: impl Into<std::path::PathBuf>, c: impl Into<std::path::PathBuf>) -> ServerOptions { ServerOptions::tls(a, b, c) }
fn _917(a: ServerOptions, b: impl Fn(&str) + Send + Sync + 'static) -> ServerOptions { ServerOptions::on_message(a, b) }
fn _918<'s>(x: ServerOptions) -> impl Clone + Default + Send + Sync { x }
fn _919(a: &Stopper) { Stopper::stop(a) }
fn _920<'s>(x: Stopper) -> impl Clone + Send + Sync { x }
