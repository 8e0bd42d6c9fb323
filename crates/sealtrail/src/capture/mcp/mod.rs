//! Follows a copy of the messages between an MCP client and a server.

mod caller;
mod calls;
mod open_call;
mod tasks;

use std::collections::{BTreeMap, HashMap};
use std::time::Instant;

use sealtrail_event::json::Kind;
use sealtrail_event::{Event, Json, JsonRef, Outcome, Severity};

use self::caller::Caller;
use self::calls::Call;
use self::open_call::{OpenCall, Silence, member};
use self::tasks::{Question, Task, task_id};
use super::outline::{OMITTED_BYTES, OMITTED_TAG, outline, parse_message};

/// Some servers print their own log to stdout. That must not fill ours.
const MOST_STRAY_LINES: u32 = 10;

/// Who sent a message. Each side numbers its own requests.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Direction {
    ToServer,
    ToClient,
}

/// What one line meant.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Observed {
    /// The events to record before the line is passed on.
    pub events: Vec<Event>,
    /// Whether the line may make its receiver act: a call, or something that could not be read.
    pub may_act: bool,
    /// Whether the line was too long, too deep or not JSON, so that its content is not recorded.
    pub is_unreadable: bool,
    /// The ids of the requests in the line.
    requests: Vec<Json>,
    is_batch: bool,
}

/// One conversation with an MCP server, as one run. It knows every protocol revision.
///
/// A call for which the agent names its own conversation belongs to that run instead.
#[derive(Debug)]
pub struct McpSession {
    run: String,
    /// Whether the caller chose `run`, so that no agent overrules it.
    is_run_given: bool,
    claude_code_session: Option<String>,
    server: String,
    client: String,
    /// Keeps request ids apart when several sessions share a run.
    call_prefix: String,
    calls_seen: u64,
    stray_lines: u32,
    open: HashMap<Key, OpenCall>,
    tasks: HashMap<Key, Task>,
    questions: HashMap<Key, OpenQuestion>,
}

/// A request's or a task's id, with the direction in which it was asked for.
type Key = (Direction, String);

#[derive(Debug)]
struct OpenQuestion {
    question: Question,
    task: Key,
}

impl McpSession {
    /// A session whose events name `server` in `data.server`. Without a `run` it is a new one.
    pub fn new(server: impl Into<String>, run: Option<String>) -> McpSession {
        McpSession {
            is_run_given: run.is_some(),
            claude_code_session: None,
            run: run.unwrap_or_else(|| format!("mcp-{:016x}", fastrand::u64(..))),
            server: server.into(),
            client: "mcp-client".to_owned(),
            call_prefix: format!("{:08x}", fastrand::u32(..)),
            calls_seen: 0,
            stray_lines: 0,
            open: HashMap::new(),
            tasks: HashMap::new(),
            questions: HashMap::new(),
        }
    }

    /// Sets the run of Claude Code's calls: the `CLAUDE_CODE_SESSION_ID` that it gave the server.
    #[must_use]
    pub fn claude_code_session(self, id: Option<String>) -> McpSession {
        McpSession { claude_code_session: id.filter(|id| !id.is_empty()), ..self }
    }

    /// `run.started`, with the command line of the server.
    pub fn start(&self, command: &[String]) -> Event {
        let summary = format!("The MCP server {} was started.", self.server);
        self.about_server("run.started")
            .with("command", serde_json::json!(command))
            .summary(summary)
    }

    /// Takes one whole line, of any content.
    pub fn observe(&mut self, direction: Direction, line: &[u8]) -> Observed {
        if line.trim_ascii().is_empty() {
            return Observed::default();
        }
        let Ok(json) = parse_message(&String::from_utf8_lossy(line)) else {
            return self.observe_unreadable(direction, line);
        };
        let is_batch = json.root().kind() == Kind::Array;
        let mut observed = Observed { is_batch, ..Observed::default() };
        for message in json.root().items().chain((!is_batch).then_some(json.root())) {
            self.take(direction, message, &mut observed);
        }
        observed
    }

    /// Takes the start of a line that is too long to hold. Its events have no content.
    pub fn observe_unreadable(&mut self, direction: Direction, start: &[u8]) -> Observed {
        let names = outline(start, &["id", "method", "name", "uri", "taskId"]);
        let mut observed = Observed::default();
        self.take(direction, names.root(), &mut observed);
        if observed.events.is_empty() {
            if direction == Direction::ToClient {
                self.stray_lines = self.stray_lines.saturating_add(1);
                if self.stray_lines > MOST_STRAY_LINES {
                    return observed;
                }
            }
            let sender = if direction == Direction::ToServer { "client" } else { "server" };
            let summary = format!("The MCP {sender} sent a line that could not be read.");
            observed.events.push(self.about_server("system.event").summary(summary));
        }
        let omit = |mut event: Event| {
            event.severity = event.severity.max(Some(Severity::Warn));
            event.with(OMITTED_BYTES, start.len()).tag(OMITTED_TAG)
        };
        observed.events = observed.events.into_iter().map(omit).collect();
        observed.may_act = true;
        observed.is_unreadable = true;
        observed
    }

    /// Forgets a line that is not passed on, and gives the JSON-RPC error that answers it.
    pub fn refuse(&mut self, direction: Direction, line: &Observed, reason: &str) -> Option<Json> {
        for id in &line.requests {
            let key = (direction, id_key(id.root()));
            self.open.remove(&key);
            self.questions.remove(&key);
        }
        let error = |id: &Json| {
            let error = serde_json::json!({ "code": -32603, "message": reason });
            Json::build(|out| {
                out.object(|out| {
                    out.key("jsonrpc").string("2.0");
                    out.key("id").value(id.root());
                    out.key("error").value(Json::from(error).root());
                });
            })
        };
        let errors: Vec<Json> = line.requests.iter().map(error).collect();
        if line.is_batch && !errors.is_empty() {
            return Some(Json::build(|out| {
                out.array(|out| errors.iter().for_each(|error| out.value(error.root())));
            }));
        }
        errors.into_iter().next()
    }

    /// An event for each call that was never answered, then `run.completed`.
    pub fn finish(&mut self, exit_code: i32) -> Vec<Event> {
        let summary = format!("The MCP server {} ended with exit code {exit_code}.", self.server);
        let end = self.about_server("run.completed").with("exit_code", exit_code).summary(summary);
        let end = match exit_code {
            0 => end.outcome(Outcome::Ok),
            code => end.failed(format!("exit code {code}")),
        };
        self.close(Silence::Unanswered, end)
    }

    /// As [`finish`](Self::finish), for a server that was told to stop. That is a normal end.
    pub fn finish_stopped(&mut self, exit_code: i32) -> Vec<Event> {
        let summary = format!("The MCP server {} was stopped by a signal.", self.server);
        let end = self.about_server("run.completed").with("exit_code", exit_code).summary(summary);
        self.close(Silence::Interrupted, end.outcome(Outcome::Ok))
    }

    fn close(&mut self, silence: Silence, end: Event) -> Vec<Event> {
        let mut by_number = BTreeMap::new();
        for (_, call) in self.open.drain() {
            by_number.insert(call.number, call.unanswered(silence));
        }
        for (_, task) in self.tasks.drain() {
            by_number.insert(task.call.number, task.finish(silence));
        }
        by_number.into_values().flatten().chain([end]).collect()
    }

    fn take(&mut self, direction: Direction, message: JsonRef<'_>, observed: &mut Observed) {
        let id = member(message, "id");
        let Some(method) = message.get("method").and_then(JsonRef::as_str) else {
            if let Some(id) = id {
                self.take_reply((direction.reversed(), id_key(id)), message, observed);
            }
            return;
        };
        observed.requests.extend(id.map(JsonRef::to_json));
        let client =
            ["params.clientInfo.name", "params._meta.io.modelcontextprotocol/clientInfo.name"];
        if let Some(name) = client.iter().find_map(|path| message.at(path)?.as_name())
            && direction == Direction::ToServer
        {
            self.client = name;
        }
        if method == "notifications/cancelled"
            && let Some(id) = message.at("params.requestId")
            && let Some(open) = self.open.get_mut(&(direction, id_key(id)))
        {
            open.is_cancelled = true;
        }
        let params = message.get("params");
        if let Some(task) = params.and_then(task_id) {
            if let (Some(question), Some(id)) = (Question::of(&method), id) {
                let task = (direction, task);
                self.adopt_task(&task, &method, params);
                self.questions.insert((direction, id_key(id)), OpenQuestion { question, task });
            } else if matches!(&*method, "notifications/tasks" | "notifications/tasks/status")
                && let Some(task) = self.tasks.get_mut(&(direction.reversed(), task))
            {
                observed.events.extend(params.and_then(|state| task.take_state(state)));
            }
        }
        let Some(call) = Call::of(&method) else { return };

        let mut event = self.request(direction, call, &method, params);
        // A lax server runs a call that has no id, so that one is recorded too.
        if let Some(id) = id {
            let open = self.open_call(call, &mut event);
            let displaced = self.open.insert((direction, id_key(id)), open);
            observed.events.extend(displaced.and_then(|it| it.unanswered(Silence::Unanswered)));
            event = event.with("jsonrpc_id", id.to_json());
        }
        if call != Call::ListTools {
            observed.may_act = true;
            observed.events.push(event);
        }
    }

    fn take_reply(&mut self, request: Key, reply: JsonRef<'_>, observed: &mut Observed) {
        if let Some(OpenQuestion { question, task }) = self.questions.remove(&request) {
            let task = self.tasks.get_mut(&task);
            observed.events.extend(task.and_then(|task| task.take_reply(question, reply)));
            return;
        }
        let Some(call) = self.open.remove(&request) else { return };
        observed.events.push(call.answered(reply));
        if let Some(state) = tasks::started_by(reply)
            && let Some(id) = task_id(state)
        {
            let mut task = Task::new(call);
            observed.events.extend(task.take_state(state));
            let displaced = self.tasks.insert((request.0, id), task);
            observed.events.extend(displaced.and_then(|it| it.finish(Silence::Unanswered)));
        }
    }

    /// A task can outlive the session that saw its call. Its result then stands under its id.
    fn adopt_task(&mut self, task: &Key, method: &str, params: Option<JsonRef<'_>>) {
        if !self.tasks.contains_key(task) {
            let call = Call::Use("task");
            let mut request = self.request(task.0, call, method, params);
            let call = OpenCall { since: None, ..self.open_call(call, &mut request) };
            self.tasks.insert(task.clone(), Task::new(call));
        }
    }

    /// The event of the next request.
    fn request(
        &mut self,
        direction: Direction,
        call: Call,
        method: &str,
        params: Option<JsonRef<'_>>,
    ) -> Event {
        self.calls_seen += 1;
        let sender = if direction == Direction::ToServer { &self.client } else { &self.server };
        let mut event = self.stamped(call.request(params).agent(sender));
        event.source.kind = Some(method.to_owned());
        let caller = match params.and_then(|params| params.get("_meta")) {
            // A server must not choose the run that it writes to.
            Some(meta) if direction == Direction::ToServer => {
                Caller::of(meta, self.claude_code_session.as_deref())
            }
            _ => Caller::default(),
        };
        if caller.run.is_some() && !self.is_run_given {
            event.run_id = caller.run;
            event.session_id = caller.session;
        }
        event.turn_id = caller.turn;
        let own_id = format!("{}-{}", self.call_prefix, self.calls_seen);
        event.request(caller.call.unwrap_or(own_id))
    }

    /// `request` is left as it was. Its `data`, which may be large, is only spared the copy.
    fn open_call(&self, call: Call, request: &mut Event) -> OpenCall {
        let data = request.data.take();
        let mut answer = request.clone().with("server", self.server.as_str());
        request.data = data;
        answer.approval.status = None;
        answer.kind = call.answer_kind().to_owned();
        let since = Some(Instant::now());
        OpenCall { call, number: self.calls_seen, answer, since, is_cancelled: false }
    }

    fn about_server(&self, kind: &str) -> Event {
        self.stamped(Event::new(kind).actor("system", "proxy").resource("mcp_server", &self.server))
    }

    fn stamped(&self, mut event: Event) -> Event {
        event.source.format = Some("mcp".to_owned());
        event.run(&self.run).session(&self.run).with("server", self.server.as_str())
    }
}

impl Direction {
    fn reversed(self) -> Direction {
        match self {
            Direction::ToServer => Direction::ToClient,
            Direction::ToClient => Direction::ToServer,
        }
    }
}

/// The string `"1"` and the number `1` are different ids; `1` and `1.0` are the same.
fn id_key(id: JsonRef<'_>) -> String {
    match id.as_u64() {
        Some(number) if id.kind() == Kind::Number => number.to_string(),
        _ => id.text().to_owned(),
    }
}
