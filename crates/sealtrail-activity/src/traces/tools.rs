//! Completing the spans of tools from what the model asked for and was told.

use std::collections::{HashMap, HashSet, VecDeque};

use sealtrail_event::Json;
use sealtrail_event::json::Kind;

use super::messages::{self, Message, Voice};
use super::span::{Role, Span};

/// How many open calls of one tool are searched for the one that a span is of.
const MOST_COMPARED: usize = 16;

/// A call that a model asked for.
struct Asked {
    call: Message,
    /// The model's span.
    at: usize,
    has_span: bool,
}

/// Where a tool has no span, its call shows as the model's output.
///
/// Its result is the next call's input only in a trace of bare model calls. A framework gives its
/// tools spans, so there a missing one may have been erased.
pub(super) fn complete(tree: &mut [Span]) {
    let mut order: Vec<usize> = (0..tree.len()).filter(|at| tree[*at].role().is_call()).collect();
    order.sort_by_key(|at| tree[*at].start);
    let mut asked: Vec<Asked> = Vec::new();
    let mut open: HashMap<String, VecDeque<usize>> = HashMap::new();
    let mut awaiting_result: HashMap<String, usize> = HashMap::new();
    let mut told: HashSet<String> = HashSet::new();
    let is_of_framework =
        tree.iter().any(|span| matches!(span.role(), Role::Tool | Role::Agent | Role::Chain));
    for at in order {
        if tree[at].role() == Role::Tool {
            let name = tree[at].seen.resource.as_deref().unwrap_or_default();
            let found = open.get_mut(name).and_then(|open| take_match(open, &asked, &tree[at]));
            if let Some(found) = found {
                asked[found].has_span = true;
                take_arguments(&mut tree[at], &asked[found].call);
            }
            awaiting_result.extend(tree[at].seen.request.as_deref().map(|id| (id.to_owned(), at)));
            continue;
        }
        let Some(said) = tree[at].said.take() else { continue };
        let mut loose = Vec::new();
        for result in said.input.iter().filter(|it| it.voice == Voice::Result) {
            let tool = result.call_id.as_ref().and_then(|id| awaiting_result.get(id));
            match tool.and_then(|tool| tree[*tool].words.as_mut()) {
                Some(words) => _ = words.call.result.get_or_insert_with(|| result.clone()),
                None if is_of_framework => {}
                None if result.call_id.as_ref().is_some_and(|id| !told.insert(id.clone())) => {}
                None => loose.push(result.text.as_str()),
            }
        }
        if let Some(words) = tree[at].words.as_mut().filter(|_| !loose.is_empty()) {
            words.call.arguments = Some(Json::from(loose.join("\n")));
        }
        for call in said.output.iter().filter(|it| it.voice == Voice::Call) {
            open.entry(call.tool.clone().unwrap_or_default()).or_default().push_back(asked.len());
            asked.push(Asked { call: call.clone(), at, has_span: false });
        }
        tree[at].said = Some(said);
    }
    for Asked { call, at, .. } in asked.into_iter().filter(|asked| !asked.has_span) {
        let Some(words) = &mut tree[at].words else { continue };
        let text = format!("{}({})", call.tool.as_deref().unwrap_or_default(), call.text);
        match &mut words.call.result {
            Some(earlier) => earlier.text.extend(["\n", &text]),
            none => *none = Some(Message { text, ..call }),
        }
    }
}

/// By the call's id, or else by its arguments, or else the oldest.
fn take_match(open: &mut VecDeque<usize>, asked: &[Asked], tool: &Span) -> Option<usize> {
    let call = &tool.words.as_ref()?.call;
    let id =
        tool.seen.request.as_deref().or(call.result.as_ref().and_then(|it| it.call_id.as_deref()));
    let position = |test: &dyn Fn(&Message) -> bool| {
        open.iter().take(MOST_COMPARED).position(|at| test(&asked[*at].call))
    };
    let by_id = position(&|asked| id.is_some() && asked.call_id.as_deref() == id);
    let own = call.arguments.as_ref().map(|arguments| arguments.root().escaped());
    let by_arguments = || {
        position(&|asked| own.is_some_and(|own| messages::arguments_of(asked).text().contains(own)))
    };
    let found = by_id.or_else(by_arguments).unwrap_or(0);
    open.remove(found)
}

/// Some instrumentations record a lone argument without its name.
fn take_arguments(tool: &mut Span, call: &Message) {
    tool.seen.request = tool.seen.request.take().or(call.call_id.clone().map(Into::into));
    let Some(words) = &mut tool.words else { return };
    let asked = messages::arguments_of(call);
    let is_better = |own: &Json| {
        own.root().kind() != Kind::Object && asked.text().contains(own.root().escaped())
    };
    if !call.text.is_empty() && words.call.arguments.as_ref().is_none_or(is_better) {
        words.call.arguments = Some(asked);
    }
}
