//! What was said in a trace, each thing once, though every call of a model repeats it all.

use std::collections::{HashMap, HashSet};

use super::messages::{Message, Said, Voice};
use super::span::{Role, Span};
use super::tree::{around, calling_tools};
use crate::key::key;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Speaker {
    User,
    Agent,
    /// Instructions, and whatever a program wrote in the user's role.
    System,
}

pub(super) struct Utterance<'a> {
    pub(super) speaker: Speaker,
    pub(super) message: &'a Message,
    /// The span that it was read from.
    pub(super) at: usize,
    /// It came out of that span, rather than going in.
    pub(super) is_output: bool,
}

#[derive(Default)]
pub(super) struct Conversation<'a> {
    pub(super) utterances: Vec<Utterance<'a>>,
    pub(super) title: Option<&'a str>,
    /// Hashes of the instructions and answers so far.
    texts: HashSet<u64>,
    /// Hashes of each message in the user's role, together with all that came before it.
    places: HashSet<u64>,
    /// By the tool call that they run within.
    threads: HashMap<Option<usize>, Thread<'a>>,
}

#[derive(Default)]
struct Thread<'a> {
    last_prompt: Option<&'a str>,
    /// An agent has stated the prompt, and its first call of a model is still to come.
    is_prompt_ahead: bool,
    /// A tool has run since the last call of a model.
    has_run_tool: bool,
    /// The last call did not record its answer.
    lacks_answer: bool,
}

/// Where a span stands.
#[derive(Clone, Copy)]
struct Setting {
    at: usize,
    tool: Option<usize>,
    /// It lies in an agent that stated its prompt.
    is_prompted: bool,
}

impl<'a> Conversation<'a> {
    pub(super) fn of(tree: &'a [Span]) -> Conversation<'a> {
        let tools = calling_tools(tree);
        let speakers = speakers(tree);
        let mut is_prompted = vec![false; tree.len()];
        for (at, span) in tree.iter().enumerate() {
            is_prompted[at] = span.parent.is_some_and(|parent| {
                let states_prompt = speakers[parent] && prompt_of(&tree[parent]).is_some();
                tools[parent] == tools[at] && (is_prompted[parent] || states_prompt)
            });
        }
        let mut order: Vec<usize> = (0..tree.len()).collect();
        order.sort_by_key(|at| tree[*at].start);

        let mut conversation = Conversation::default();
        for at in order {
            let span = &tree[at];
            let setting = Setting { at, tool: tools[at], is_prompted: is_prompted[at] };
            match (span.role(), &span.said) {
                (Role::Model | Role::Message, Some(said)) => conversation.add_call(said, setting),
                (Role::Tool, _) => conversation.thread(setting).has_run_tool = true,
                _ if speakers[at] && !setting.is_prompted => conversation.add_prompt(span, setting),
                _ => {}
            }
        }
        // The inner agents first: an outer one mostly passes their answer on.
        for (at, span) in tree.iter().enumerate().rev().filter(|(at, _)| speakers[*at]) {
            if let Some(answer) = span.said.as_ref().and_then(|said| said.answer()) {
                conversation.add_once(Speaker::Agent, answer, at, true);
            }
        }
        conversation
    }

    fn thread(&mut self, setting: Setting) -> &mut Thread<'a> {
        self.threads.entry(setting.tool).or_default()
    }

    fn add_once(&mut self, speaker: Speaker, message: &'a Message, at: usize, is_output: bool) {
        if self.texts.insert(key(message.text.trim())) {
            self.add(speaker, message, at, is_output);
        }
    }

    fn add(&mut self, speaker: Speaker, message: &'a Message, at: usize, is_output: bool) {
        if !message.text.trim().is_empty() {
            self.utterances.push(Utterance { speaker, message, at, is_output });
        }
    }

    /// What an agent was asked is nearer to what the user typed than what it asks of its model.
    fn add_prompt(&mut self, agent: &'a Span, setting: Setting) {
        let Some(prompt) = prompt_of(agent) else { return };
        let words = prompt.text.trim();
        let is_passed_on = self.texts.contains(&key(words));
        let is_first = self.thread(setting).last_prompt.is_none();
        let is_next_turn = agent.said.as_ref().is_some_and(|said| {
            let (history, news) = said.input.split_at(said.news_start());
            let is_new = self.places.insert(key((Role::Agent, setting.tool, said.history, words)));
            is_new && !history.is_empty() && news.iter().any(is_prompt)
        });
        let thread = self.thread(setting);
        let is_repeat = thread.last_prompt.replace(words) == Some(words) && !is_next_turn;
        thread.is_prompt_ahead = true;
        if is_repeat || (is_passed_on && !is_first) {
            return;
        }
        if setting.tool.is_some() {
            return self.add(Speaker::System, prompt, setting.at, false);
        }
        self.title.get_or_insert(words);
        self.add(Speaker::User, prompt, setting.at, false);
    }

    fn add_call(&mut self, said: &'a Said, setting: Setting) {
        let at = setting.at;
        for instruction in said.input.iter().filter(|it| it.voice == Voice::System) {
            self.add_once(Speaker::System, instruction, at, false);
        }
        let (history, news) = said.input.split_at(said.news_start());
        let last_answer = history.last().filter(|last| last.voice == Voice::Assistant);
        if let Some(answer) = last_answer
            && self.thread(setting).lacks_answer
        {
            self.add_once(Speaker::Agent, answer, at, false);
        }
        let mut prompts: Vec<&Message> = news.iter().filter(|it| is_prompt(it)).collect();
        if prompts.is_empty() && self.thread(setting).last_prompt.is_none() {
            // The work was taken up again, or its first call is missing.
            prompts.extend(history.iter().rfind(|it| is_prompt(it)));
        }
        let has_results = news.iter().any(|it| it.voice == Voice::Result);
        let speaker = self.writer_of_prompts(setting, last_answer.is_some(), has_results);
        let mut place = key((setting.tool, said.history));
        let mut title = None;
        for prompt in prompts {
            let words = prompt.text.trim();
            place = key((place, words));
            let thread = self.thread(setting);
            let is_same = thread.last_prompt == Some(words);
            let is_repeat = is_same && (thread.is_prompt_ahead || last_answer.is_none());
            if speaker == Speaker::User || thread.last_prompt.is_none() {
                thread.last_prompt = Some(words);
            }
            // Agents that talk to each other get the others' answers in the user's role.
            let is_passed_on = last_answer.is_none() && self.texts.contains(&key(words));
            if self.places.insert(place) && !is_repeat && !is_passed_on {
                self.add(speaker, prompt, at, false);
                title = (speaker == Speaker::User).then_some(words);
            }
        }
        self.title = self.title.or(title);
        for answer in said.output.iter().filter(|it| it.voice == Voice::Assistant) {
            self.texts.insert(key(answer.text.trim()));
            self.add(Speaker::Agent, answer, at, true);
        }
        let thread = self.thread(setting);
        thread.is_prompt_ahead = false;
        thread.has_run_tool = false;
        thread.lacks_answer = said.output.is_empty();
    }

    /// Frameworks put templates, and what tools gave back, in the user's role too.
    fn writer_of_prompts(
        &mut self,
        setting: Setting,
        follows_answer: bool,
        has_results: bool,
    ) -> Speaker {
        let thread = self.thread(setting);
        let is_tools_report = thread.has_run_tool && !has_results && thread.last_prompt.is_some();
        let is_template = setting.is_prompted && (thread.is_prompt_ahead || !follows_answer);
        if setting.tool.is_some() || is_tools_report || is_template {
            Speaker::System
        } else {
            Speaker::User
        }
    }
}

/// Whether each span's own input and output are a prompt and an answer. Those of a chain within
/// another are only its state.
fn speakers(tree: &[Span]) -> Vec<bool> {
    let callers = around(tree, |span| span.role().is_agents());
    let speaks = |(span, caller): (&Span, Option<usize>)| {
        span.role() == Role::Agent || (span.role() == Role::Chain && caller.is_none())
    };
    tree.iter().zip(callers).map(speaks).collect()
}

fn prompt_of(agent: &Span) -> Option<&Message> {
    agent.said.as_ref()?.input.iter().rfind(|message| is_prompt(message))
}

fn is_prompt(message: &Message) -> bool {
    message.voice == Voice::User && !message.text.trim().is_empty()
}
