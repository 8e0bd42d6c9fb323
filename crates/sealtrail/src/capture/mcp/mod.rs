//! Follows a copy of the messages between an MCP client and a server.

mod calls;

use std::collections::HashMap;
use std::time::Instant;

use sealtrail_event::json::Kind;
use sealtrail_event::{Event, Json, JsonRef, Outcome, Severity};

use self::calls::Call;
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
#[derive(Debug)]
pub struct McpSession {
    run: String,
    server: String,
    client: String,
    /// Keeps request ids apart when several sessions share a run.
    call_prefix: String,
    calls_seen: u64,
    stray_lines: u32,
    open: HashMap<(Direction, String), OpenCall>,
}

#[derive(Debug)]
struct OpenCall {
    call: Call,
    number: u64,
    /// The answer's event, as far as the request determines it.
    answer: Event,
    since: Instant,
    cancelled: bool,
}

impl McpSession {
    /// A session whose events name `server` in `data.server`. Without a `run` it is a new one.
    pub fn new(server: impl Into<String>, run: Option<String>) -> McpSession {
        McpSession {
            run: run.unwrap_or_else(|| format!("mcp-{:016x}", fastrand::u64(..))),
            server: server.into(),
            client: "mcp-client".to_owned(),
            call_prefix: format!("{:08x}", fastrand::u32(..)),
            calls_seen: 0,
            stray_lines: 0,
            open: HashMap::new(),
        }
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
        let names = outline(start, &["id", "method", "name", "uri"]);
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
            self.open.remove(&(direction, id_key(id.root())));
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
        let mut open: Vec<OpenCall> = self.open.drain().map(|(_, call)| call).collect();
        open.sort_by_key(|call| call.number);
        let summary = format!("The MCP server {} ended with exit code {exit_code}.", self.server);
        let end = self.about_server("run.completed").with("exit_code", exit_code).summary(summary);
        let end = match exit_code {
            0 => end.outcome(Outcome::Ok),
            code => end.failed(format!("exit code {code}")),
        };
        open.into_iter().filter_map(OpenCall::unanswered).chain([end]).collect()
    }

    fn take(&mut self, direction: Direction, message: JsonRef<'_>, observed: &mut Observed) {
        let id = message.get("id").filter(|id| !id.is_null());
        let Some(method) = message.get("method").and_then(JsonRef::as_str) else {
            let open = id.and_then(|id| self.open.remove(&(direction.reversed(), id_key(id))));
            observed.events.extend(open.map(|open| open.answered(message)));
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
            open.cancelled = true;
        }
        let Some(call) = Call::of(&method) else { return };

        self.calls_seen += 1;
        let sender = if direction == Direction::ToServer { &self.client } else { &self.server };
        let mut event = call.request(message.get("params")).agent(sender);
        event = self.stamped(event).request(format!("{}-{}", self.call_prefix, self.calls_seen));
        event.source.kind = Some(method.into_owned());
        // A lax server runs a call that has no id, so that one is recorded too.
        if let Some(id) = id {
            let data = event.data.take();
            let mut answer = event.clone();
            event.data = data;
            answer.approval.status = None;
            answer.kind = call.answer_kind().to_owned();
            let answer = self.stamped(answer);
            let (number, since) = (self.calls_seen, Instant::now());
            let open = OpenCall { call, number, answer, since, cancelled: false };
            let displaced = self.open.insert((direction, id_key(id)), open);
            observed.events.extend(displaced.and_then(OpenCall::unanswered));
            event = event.with("jsonrpc_id", id.to_json());
        }
        if call != Call::ListTools {
            observed.may_act = true;
            observed.events.push(event);
        }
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

impl OpenCall {
    fn answered(self, reply: JsonRef<'_>) -> Event {
        let mut event = self.answer.duration(self.since.elapsed());
        match (reply.get("error").filter(|error| !error.is_null()), reply.get("result")) {
            (Some(error), _) => {
                let text = |key| error.get(key).and_then(JsonRef::as_name);
                event.error.code = text("code");
                event.failed(text("message").unwrap_or_default()).output(error.to_json())
            }
            (None, Some(result)) => self.call.answered(event, result),
            (None, None) => event,
        }
    }

    fn unanswered(self) -> Option<Event> {
        let (code, message) = match self.cancelled {
            true => ("cancelled", "the call was cancelled"),
            false => ("unanswered", "the call was never answered"),
        };
        let mut event = self.answer.failed(message).severity(Severity::Warn);
        event.error.code = Some(code.to_owned());
        (self.call != Call::ListTools).then_some(event)
    }
}

/// The string `"1"` and the number `1` are different ids; `1` and `1.0` are the same.
fn id_key(id: JsonRef<'_>) -> String {
    match id.as_u64() {
        Some(number) if id.kind() == Kind::Number => number.to_string(),
        _ => id.text().to_owned(),
    }
}
