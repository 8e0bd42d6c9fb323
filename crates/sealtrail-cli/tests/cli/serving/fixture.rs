//! The real `sealtrail serve` on a free loopback port, and a client for it.

use std::fs;
use std::io::Write;
use std::net::TcpStream;
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;
use tempfile::NamedTempFile;
use ureq::Agent;
use ureq::http::{HeaderMap, Request};

use crate::sandbox::Sandbox;

/// Long enough for a slow and busy machine.
pub(crate) const PATIENCE: Duration = Duration::from_secs(120);

/// A running server, which is killed when this is dropped.
pub(crate) struct Served {
    /// Without a final slash.
    pub(crate) url: String,
    /// Empty unless this start created it. So is `ingest_key`.
    pub(crate) operator_key: String,
    pub(crate) ingest_key: String,
    /// Empty with `--no-auth`.
    pub(crate) sign_in_link: String,
    child: Child,
    output: NamedTempFile,
    agent: Agent,
}

/// A request that is being put together.
pub(crate) struct Call {
    agent: Agent,
    request: ureq::http::request::Builder,
}

pub(crate) struct Reply {
    pub(crate) status: u16,
    pub(crate) headers: HeaderMap,
    pub(crate) body: Vec<u8>,
}

impl Served {
    /// Serves the sandbox's log, with further `arguments`.
    pub(crate) fn start(sandbox: &Sandbox, arguments: &[&str]) -> Served {
        Served::spawn(sandbox.command(&[&["serve", "--listen", "127.0.0.1:0"], arguments].concat()))
    }

    /// Runs any command that serves, and waits until it says where.
    pub(crate) fn spawn(mut command: Command) -> Served {
        let output = NamedTempFile::new().unwrap();
        let sink = || output.as_file().try_clone().unwrap();
        let child = command.stdin(Stdio::null()).stdout(sink()).stderr(sink()).spawn().unwrap();
        let config = Agent::config_builder().http_status_as_error(false).max_redirects(0);
        let config = config.proxy(None).max_idle_connections(0).timeout_global(Some(PATIENCE));
        let agent = config.build().into();
        let [url, operator_key, ingest_key, sign_in_link] = Default::default();
        let mut served =
            Served { url, operator_key, ingest_key, sign_in_link, child, output, agent };
        served.url = until("the server to listen", || {
            assert!(served.child.try_wait().unwrap().is_none(), "it ended: {}", served.output());
            served.word_after("Listening on ")
        });
        served.operator_key = served.word_after("operator (everything):").unwrap_or_default();
        served.ingest_key = served.word_after("ingest (write only):").unwrap_or_default();
        served.sign_in_link = served.word_after("(this link works once):").unwrap_or_default();
        served
    }

    /// All that it has printed, on both streams.
    pub(crate) fn output(&self) -> String {
        String::from_utf8_lossy(&fs::read(self.output.path()).unwrap()).into_owned()
    }

    /// The word after `label` on a line that it has printed in full.
    pub(crate) fn word_after(&self, label: &str) -> Option<String> {
        let output = self.output();
        let (line, _) = output.split_once(label)?.1.split_once('\n')?;
        line.split_whitespace().next().map(str::to_owned)
    }

    /// A request without credentials.
    pub(crate) fn call(&self, method: &str, path: &str) -> Call {
        let request = Request::builder().method(method).uri(format!("{}{path}", self.url));
        Call { agent: self.agent.clone(), request }
    }

    /// As the operator.
    pub(crate) fn get(&self, path: &str) -> Reply {
        self.call("GET", path).key(&self.operator_key).send("")
    }

    /// As the operator.
    pub(crate) fn post(&self, path: &str, body: impl AsRef<[u8]>) -> Reply {
        self.call("POST", path).key(&self.operator_key).send(body)
    }

    /// Records events as the operator, and gives their `seq`s.
    pub(crate) fn record(&self, events: impl AsRef<[u8]>) -> Vec<u64> {
        let reply = self.post("/api/v1/events", events).ok().json();
        reply["receipts"]
            .as_array()
            .unwrap()
            .iter()
            .map(|one| one["seq"].as_u64().unwrap())
            .collect()
    }

    /// The events that match a query string.
    pub(crate) fn events(&self, query: &str) -> Vec<Value> {
        let page = self.get(&format!("/api/v1/events?limit=10000&{query}")).ok().json();
        page["records"].as_array().unwrap().iter().map(|record| record["event"].clone()).collect()
    }

    /// A bare connection on which `start` has been sent.
    pub(crate) fn connect(&self, start: &str) -> TcpStream {
        let mut stream = TcpStream::connect(self.url.split_once("://").unwrap().1).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        stream.write_all(start.as_bytes()).unwrap();
        stream
    }

    /// Sends SIGTERM and waits for the end.
    #[cfg(unix)]
    pub(crate) fn stop(&mut self) -> ExitStatus {
        self.terminate();
        self.wait()
    }

    #[cfg(unix)]
    pub(crate) fn terminate(&self) {
        use rustix::process::{Pid, Signal, kill_process};
        kill_process(Pid::from_child(&self.child), Signal::TERM).unwrap();
    }

    pub(crate) fn wait(&mut self) -> ExitStatus {
        until("the server to end", || self.child.try_wait().unwrap())
    }

    /// Ends it at once, as `kill -9` does.
    pub(crate) fn kill(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

impl Drop for Served {
    fn drop(&mut self) {
        self.kill();
    }
}

impl Call {
    /// An empty key sends none.
    pub(crate) fn key(self, key: &str) -> Call {
        if key.is_empty() { self } else { self.header("authorization", &format!("Bearer {key}")) }
    }

    pub(crate) fn header(self, name: &str, value: &str) -> Call {
        Call { request: self.request.header(name, value), ..self }
    }

    pub(crate) fn send(self, body: impl AsRef<[u8]>) -> Reply {
        self.try_send(body).unwrap()
    }

    /// The body of an event stream, which has no end, is not read.
    pub(crate) fn try_send(self, body: impl AsRef<[u8]>) -> Result<Reply, ureq::Error> {
        let response = if self.request.method_ref().is_some_and(|method| method == "GET") {
            self.agent.run(self.request.body(()).unwrap())
        } else {
            self.agent.run(self.request.body(body.as_ref()).unwrap())
        };
        let (head, mut body) = response?.into_parts();
        let endless = body.mime_type() == Some("text/event-stream")
            && head.headers.contains_key("x-accel-buffering");
        let body = if endless { Vec::new() } else { body.with_config().read_to_vec()? };
        Ok(Reply { status: head.status.as_u16(), headers: head.headers, body })
    }
}

impl Reply {
    #[track_caller]
    pub(crate) fn ok(self) -> Reply {
        self.expect(200)
    }

    #[track_caller]
    pub(crate) fn expect(self, status: u16) -> Reply {
        assert_eq!(self.status, status, "{}", self.text());
        self
    }

    pub(crate) fn text(&self) -> String {
        String::from_utf8_lossy(&self.body).into_owned()
    }

    #[track_caller]
    pub(crate) fn json(&self) -> Value {
        serde_json::from_slice(&self.body).unwrap_or_else(|_| panic!("no JSON: {}", self.text()))
    }

    /// Empty if there is none.
    pub(crate) fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", |value| value.to_str().unwrap())
    }
}

/// Asks again and again until there is an answer.
#[track_caller]
pub(crate) fn until<T>(what: &str, mut ask: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(answer) = ask() {
            return answer;
        }
        assert!(start.elapsed() < PATIENCE, "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(25));
    }
}

/// Runs a command that must succeed, and gives its output without the last line end.
#[track_caller]
pub(crate) fn succeed(command: &mut Command) -> String {
    let output = command.output().unwrap();
    let [stdout, stderr] =
        [&output.stdout, &output.stderr].map(|text| String::from_utf8_lossy(text));
    assert!(output.status.success(), "{}\n{stdout}\n{stderr}", output.status);
    stdout.trim_end().to_owned()
}

/// Adds a client, and gives its key.
#[track_caller]
pub(crate) fn add_client(sandbox: &Sandbox, arguments: &[&str]) -> String {
    succeed(&mut sandbox.command(&[&["client", "add"], arguments].concat()))
}

/// A sandbox with this configuration.
pub(super) fn configured(toml: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.configure(toml);
    sandbox
}

/// Python, about to run one of the programs in `peers/`. It must not go through a proxy.
pub(super) fn peer(program: &str) -> Option<Command> {
    let mut python = sealtrail_testkit::python()?;
    let peers = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cli/serving/peers");
    python.arg(peers.join(program)).env("no_proxy", "*");
    Some(python)
}

pub(super) fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// Everything in the files under a folder, as text.
pub(super) fn contents(folder: &Path) -> String {
    let each = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).map(|path| {
        if path.is_dir() {
            contents(&path)
        } else {
            String::from_utf8_lossy(&fs::read(path).unwrap_or_default()).into_owned()
        }
    });
    each.collect()
}
