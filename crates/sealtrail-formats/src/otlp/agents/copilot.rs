//! Copilot CLI: spans by the GenAI conventions, in one trace for each prompt.

use sealtrail_event::{Event, Outcome};

use super::{Record, set_subagent};
use crate::completion::Completion;
use crate::completion::copilot::{completion_of_error, is_shell};
use crate::fields::Fields;

pub(super) fn correct(record: Record<'_>, event: &mut Event) {
    let attributes = record.attributes;
    event.turn_id = attributes.name("github.copilot.interaction_id");
    match event.kind.as_str() {
        "model.call_completed" => {
            let usage = &mut event.usage;
            usage.cached_input_tokens = attributes.count("gen_ai.usage.cache_read.input_tokens");
            usage.cache_write_tokens = attributes
                .count("gen_ai.usage.cache_creation.input_tokens")
                .or(attributes.count("gen_ai.usage.cache_write.input_tokens"));
            usage.reasoning_tokens = attributes.count("gen_ai.usage.reasoning.output_tokens");
        }
        "tool.executed" => tool_completion(record, event).apply(event),
        "run.completed" => event.kind = "turn.completed".to_owned(),
        "agent.completed" => match attributes.name("gen_ai.agent.name") {
            Some(name) => set_subagent(event, &name),
            // The main agent, in the trace of a program that started it.
            None => event.kind = "turn.completed".to_owned(),
        },
        _ => {}
    }
}

fn tool_completion(record: Record<'_>, event: &Event) -> Completion {
    let exit = record.attributes.field("process.exit.code").map(Completion::of_exit_code);
    if event.outcome == Some(Outcome::Failed) && exit != Some(Completion::NonZeroExit) {
        return completion_of_error(event.error.code.as_deref().unwrap_or_default());
    }
    let runs_command = event.resource.id.as_deref().is_some_and(is_shell);
    exit.unwrap_or(if runs_command { Completion::Unknown } else { Completion::Succeeded })
}
