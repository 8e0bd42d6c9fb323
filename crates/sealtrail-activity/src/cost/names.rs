//! The names that programs give to models, and those under which the price list may know them.

/// A way to ask the price list for a model.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Name {
    /// Without one, the list tells the provider from the model.
    pub(super) provider: Option<String>,
    pub(super) model: String,
}

/// Programs that run a model on the user's own machine, where no provider's price applies.
const LOCAL_RUNNERS: [&str; 6] = ["ollama", "lmstudio", "lm_studio", "llama.cpp", "vllm", "local"];

/// The models whose fast mode costs six times as much. That of later ones costs twice as much.
const SIXFOLD_WHEN_FAST: [&str; 4] = ["opus-4-6", "opus-4.6", "opus-4-7", "opus-4.7"];

/// The names to try, the most exact first.
pub(super) fn candidates(given: &str) -> Vec<Name> {
    let given = given.trim().to_lowercase();
    // Claude Code marks the long context window so.
    let given = given.strip_suffix("[1m]").unwrap_or(&given);
    let given = without_fast_suffix(given).unwrap_or(given);
    if is_run_locally(given) {
        return Vec::new();
    }
    let mut names = Vec::new();
    let mut add = |provider: Option<&str>, model: &str| {
        for model in [Some(model), without_date(model)].into_iter().flatten() {
            names.push(Name { provider: provider.map(str::to_owned), model: model.to_owned() });
        }
    };
    let mut bare = given.rsplit('/').next().unwrap_or(given);
    if let Some((provider, model)) = given.split_once(['/', ':'])
        && !provider.contains(|letter: char| letter.is_ascii_digit())
    {
        add(Some(provider), model);
        bare = model.rsplit('/').next().unwrap_or(model);
    }
    // Bedrock's names have their maker before a dot.
    if bare.split_once('.').is_some_and(|(maker, _)| maker.chars().all(char::is_alphabetic)) {
        add(Some("aws"), bare);
    }
    add(None, given);
    add(None, bare);
    if let Some((_, model)) = bare.split_once("anthropic.") {
        add(None, model);
    }
    // Not all of OpenAI's names tell their provider.
    add(Some("openai"), bare);
    names
}

/// How many times the usual price a model's tokens cost in Anthropic's fast mode.
pub(super) fn fast_factor(model: &str) -> u64 {
    if SIXFOLD_WHEN_FAST.iter().any(|name| model.contains(name)) { 6 } else { 2 }
}

pub(super) fn is_of_fast_mode(model: &str) -> bool {
    without_fast_suffix(model).is_some()
}

/// Gateways offer Anthropic's fast mode as a model of its own.
fn without_fast_suffix(model: &str) -> Option<&str> {
    model.strip_suffix("-fast").filter(|model| model.contains("claude"))
}

/// By its runner's prefix, or by a tag such as Ollama's `:8b` or `:latest`.
fn is_run_locally(model: &str) -> bool {
    let has_prefix = model
        .split_once(['/', ':'])
        .is_some_and(|(prefix, _)| LOCAL_RUNNERS.iter().any(|runner| prefix.contains(runner)));
    let has_tag = model.rsplit_once(':').is_some_and(|(_, tag)| {
        let unit = tag.trim_start_matches(|letter: char| letter.is_ascii_digit() || letter == '.');
        tag == "latest" || (unit.len() < tag.len() && unit.starts_with('b'))
    });
    has_prefix || has_tag
}

/// Without a last `-20260126`, `@20260126` or `-2026-01-26`.
fn without_date(model: &str) -> Option<&str> {
    ["-20dddddd", "@20dddddd", "-20dd-dd-dd"].into_iter().find_map(|shape| {
        let (name, end) = model.split_at_checked(model.len().checked_sub(shape.len())?)?;
        let mut pairs = shape.bytes().zip(end.bytes());
        pairs
            .all(
                |(wanted, byte)| {
                    if wanted == b'd' { byte.is_ascii_digit() } else { wanted == byte }
                },
            )
            .then_some(name)
    })
}
