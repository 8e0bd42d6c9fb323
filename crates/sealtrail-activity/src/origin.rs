//! Which way an observation came that others may repeat, and so how much it knows.

/// One stream of observations. A lane sees each thing once; two lanes may see the same thing.
///
/// The better-informed lanes come first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Lane {
    /// The agent's own history: it has exit codes, denials and tokens.
    Transcript,
    /// The running total of tokens that Codex writes beside each call's own count.
    RunningCount,
    /// What a headless agent prints.
    Output,
    Proxy,
    Hook,
    /// The trace of any program but a coding agent. It has rules of its own, and meets no other lane.
    Trace(Tracer),
    TelemetryLog,
    TelemetrySpan,
    /// The standard GenAI log records, which some agents send beside their own.
    TelemetryDetail,
}

/// What a trace was read from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Tracer {
    Otlp,
    LangSmith,
    Langfuse,
    LiteLlm,
}

/// What is needed to tell an observation's lane.
pub(crate) struct Origin<'a> {
    pub(crate) format: &'a str,
    /// `source.type`.
    pub(crate) kind: &'a str,
    pub(crate) actor: &'a str,
    pub(crate) has_reading: bool,
    /// It is a span, or a log record within one.
    pub(crate) has_span: bool,
    pub(crate) is_span: bool,
}

impl Lane {
    /// `None` if the observation is of neither a coding agent nor a trace. It then stands for itself.
    pub(crate) fn of(origin: &Origin<'_>) -> Option<Lane> {
        Some(match origin.format {
            "codex" if origin.kind == "token_count" => Lane::RunningCount,
            "claude-code" | "codex" | "gemini-cli" | "copilot" | "opencode" => Lane::Transcript,
            "claude-code-output" | "codex-output" => Lane::Output,
            "mcp" => Lane::Proxy,
            "langsmith" if origin.has_span => Lane::Trace(Tracer::LangSmith),
            "langfuse" if origin.has_span => Lane::Trace(Tracer::Langfuse),
            "litellm" if origin.has_span => Lane::Trace(Tracer::LiteLlm),
            "otlp" if !origin.is_agents_telemetry() => {
                let is_traced = origin.has_span || origin.kind.starts_with("gen_ai.");
                return is_traced.then_some(Lane::Trace(Tracer::Otlp));
            }
            "otlp" if origin.is_span => Lane::TelemetrySpan,
            "otlp" if origin.kind.starts_with("gen_ai.") => Lane::TelemetryDetail,
            "otlp" => Lane::TelemetryLog,
            format if format.ends_with("-hook") => Lane::Hook,
            _ => return None,
        })
    }

    /// Whether any event of this format can have a lane.
    pub(crate) fn is_possible_in(format: &str) -> bool {
        let origin = Origin {
            format,
            kind: "",
            actor: "",
            has_reading: true,
            has_span: true,
            is_span: false,
        };
        Lane::of(&origin).is_some()
    }

    /// What users call it.
    pub(crate) fn source(self) -> &'static str {
        match self {
            Lane::Transcript | Lane::RunningCount => "transcript",
            Lane::Output => "output",
            Lane::Proxy => "proxy",
            Lane::Hook => "hook",
            Lane::Trace(Tracer::Otlp) => "otlp",
            Lane::Trace(Tracer::LangSmith) => "langsmith",
            Lane::Trace(Tracer::Langfuse) => "langfuse",
            Lane::Trace(Tracer::LiteLlm) => "litellm",
            Lane::TelemetryLog | Lane::TelemetrySpan | Lane::TelemetryDetail => "telemetry",
        }
    }

    pub(crate) fn is_trace(self) -> bool {
        matches!(self, Lane::Trace(_))
    }

    pub(crate) fn is_transcript(self) -> bool {
        self <= Lane::RunningCount
    }

    pub(crate) fn is_telemetry(self) -> bool {
        self >= Lane::TelemetryLog
    }
}

impl Origin<'_> {
    /// Only a coding agent's telemetry is given a reading. That of release 0.1.0 has none.
    fn is_agents_telemetry(&self) -> bool {
        self.has_reading
            || matches!(self.actor, "gemini-cli" | "github-copilot" | "opencode")
            || ["claude_code.", "codex."].iter().any(|prefix| self.kind.starts_with(prefix))
    }
}
