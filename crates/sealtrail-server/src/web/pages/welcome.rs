//! What an empty log shows: how to connect an agent.

use maud::{Markup, html};

/// `url` is where this server was reached.
pub(super) fn render(url: &str) -> Markup {
    let otlp = format!(
        "export OTEL_EXPORTER_OTLP_ENDPOINT={url}\nexport OTEL_EXPORTER_OTLP_PROTOCOL=http/protobuf\n\
         export OTEL_EXPORTER_OTLP_HEADERS=Authorization=Bearer%20$INGEST_KEY"
    );
    let http = format!(
        "curl {url}/api/v1/events \\\n  -H \"Authorization: Bearer $INGEST_KEY\" \\\n  \
         --json '{{\"type\":\"run.started\",\"run_id\":\"r-1\"}}'"
    );
    let ways = [
        (
            "A coding agent",
            "Claude Code, Codex, Gemini CLI, Copilot CLI, OpenCode or Cursor.",
            "sealtrail setup",
        ),
        (
            "Logs that you have",
            "Transcripts, other audit logs, or any JSON events.",
            "sealtrail import ~/.claude/projects",
        ),
        (
            "OpenTelemetry",
            "Any instrumented framework, with the ingest key that the server printed.",
            &otlp,
        ),
        ("Plain HTTP", "One event, a list of them, or JSON lines.", &http),
    ];
    html! {
        div.heading { h1 { "Connect your first agent" } }
        p.lead { "No agent has been recorded yet. Pick a way in, and this page will fill by itself." }
        div.grid data-until-events {
            @for (title, about, lines) in ways {
                section.card {
                    div.heading { h2 { (title) } button data-copy aria-label={ "Copy the lines for: " (title) } { "Copy" } }
                    p.dim { (about) }
                    pre { (lines) }
                }
            }
        }
    }
}
