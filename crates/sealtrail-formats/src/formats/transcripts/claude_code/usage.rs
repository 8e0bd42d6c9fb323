//! The model calls behind the lines, each counted once.

use sealtrail_event::JsonRef;
use serde::{Deserialize, Serialize};

use super::lines::{Mapped, Part};
use crate::fields::Fields;
use crate::formats::transcripts::recent::Recent;
use crate::formats::transcripts::token_counts::TokenCounts;

/// The iterations of an answer whose tokens its own counts leave out.
const BILLED_APART: [&str; 2] = ["advisor_message", "compaction"];

/// The counts of a `usage` object, whose `input_tokens` leave out the cache.
pub(super) fn counts(usage: JsonRef<'_>) -> TokenCounts {
    let cached = usage.count("cache_read_input_tokens");
    let cache_write = usage.count("cache_creation_input_tokens");
    let input = [usage.count("input_tokens"), cached, cache_write];
    TokenCounts {
        input: input.into_iter().flatten().fold(0, u64::saturating_add),
        output: usage.count("output_tokens").unwrap_or_default(),
        cached,
        cache_write,
        reasoning: usage.field("output_tokens_details").count("thinking_tokens"),
    }
}

#[derive(Default, Serialize, Deserialize)]
struct Answer {
    tokens: TokenCounts,
    /// How many of its iterations have been looked at.
    iterations: usize,
    /// [`Answers::inputs`] at its last line.
    inputs: u64,
}

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Answers {
    recent: Recent<Answer, 32>,
    /// How many prompts and results there have been.
    inputs: u64,
    /// The model of the side call that is under way.
    side_model: Option<String>,
}

impl Answers {
    pub(super) fn note_input(&mut self) {
        self.inputs = self.inputs.wrapping_add(1);
    }

    /// Adds a model call to an answer's first line. What a later line adds goes on its first event.
    pub(super) fn count(&mut self, line: JsonRef<'_>, mapped: &mut Mapped) {
        let message = line.field("message");
        let Some(usage) = message.field("usage") else { return };
        // Claude Code's own notices name a model that does not exist.
        let Some(model) = message.name("model").filter(|it| it != "<synthetic>") else { return };
        let Some(id) = message.name("id").or(line.name("uuid")) else { return };
        let tokens = counts(usage);

        // Some gateways give every answer the same id.
        let request = line.name("requestRef").or(line.name("requestId"));
        let key = format!("{id} {}", request.as_deref().unwrap_or_default());
        let earlier = self.recent.remove(&key);
        let earlier = earlier.filter(|it| request.is_some() || self.may_continue(it, tokens));
        let is_first = earlier.is_none();
        let mut answer = earlier.unwrap_or_default();
        let growth = answer.tokens.grow_to(tokens);
        if is_first {
            let mut call = tokens.model_call(Some(&model));
            call.request_id = Some(id.clone());
            mapped.others.push(Part::new(call, usage));
        } else if !growth.is_zero() {
            mapped.first.usage.model = Some(model.clone());
            growth.write_to(&mut mapped.first.usage);
        }

        for (index, iteration) in usage.list("iterations").enumerate().skip(answer.iterations) {
            answer.iterations = index + 1;
            if BILLED_APART.contains(&&*iteration.word("type")) {
                let suffix = format!("iteration{index}");
                let model = iteration.name("model").unwrap_or_else(|| model.clone());
                let mut call = counts(iteration).model_call(Some(&model));
                call.request_id = Some(format!("{id}#{suffix}"));
                mapped.others.push(Part::named(suffix, call, iteration));
            }
        }
        answer.inputs = self.inputs;
        self.recent.insert(&key, answer);
    }

    /// Results may come between the lines of one answer, but then its input stays the same.
    fn may_continue(&self, earlier: &Answer, tokens: TokenCounts) -> bool {
        earlier.inputs == self.inputs
            || earlier.tokens.input == tokens.input
            || earlier.tokens.input == 0
            || tokens.input == 0
    }

    /// A call beside the conversation, such as that of `/compact`, is two attachments.
    pub(super) fn side_call(&mut self, attachment: Option<JsonRef<'_>>) -> Option<Part> {
        if let Some(request) = attachment.field("sent") {
            self.side_model = request.name("model");
        }
        let response = attachment.field("came");
        let usage = response.field("usage")?;
        let mut call = counts(usage).model_call(self.side_model.as_deref());
        call.request_id = response.name("requestId");
        Some(Part::named("call", call, usage))
    }
}
