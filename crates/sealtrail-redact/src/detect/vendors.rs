//! Credential formats that a prefix gives away.
//!
//! Each has a least length and no greatest, and often less than its vendor issues: formats grow,
//! and tools cut keys short.

use crate::Rule;
use crate::rule::{PRIVATE_KEY, api_key, token};
use crate::text::{is_alnum, is_base64, is_dotted, is_url_safe};

pub(super) struct Vendor {
    pub(super) rule: Rule<'static>,
    pub(super) prefixes: &'static [&'static str],
    pub(super) alphabet: fn(u8) -> bool,
    /// The fewest bytes after the prefix.
    pub(super) least: usize,
}

const fn row(
    rule: Rule<'static>,
    prefixes: &'static [&'static str],
    alphabet: fn(u8) -> bool,
    least: usize,
) -> Vendor {
    Vendor { rule, prefixes, alphabet, least }
}

fn is_hex(byte: u8) -> bool {
    byte.is_ascii_hexdigit()
}

fn is_capital(byte: u8) -> bool {
    byte.is_ascii_uppercase() || byte.is_ascii_digit()
}

fn is_word(byte: u8) -> bool {
    is_alnum(byte) || byte == b'_'
}

fn is_path(byte: u8) -> bool {
    is_url_safe(byte) || matches!(byte, b'/' | b'@')
}

fn is_any_base64(byte: u8) -> bool {
    is_base64(byte) || is_url_safe(byte)
}

pub(super) const JWT: Rule<'static> = token("jwt");
pub(super) const TELEGRAM: Rule<'static> = token("telegram");
pub(super) const AZURE: Rule<'static> = api_key("azure");
/// Its prefix is the address of a service, and stays.
pub(super) const WEBHOOK: Rule<'static> = token("webhook");

/// The first row that fits wins.
#[rustfmt::skip]
pub(super) const VENDORS: &[Vendor] = &[
    row(api_key("anthropic"), &["sk-ant-"], is_url_safe, 14),
    row(api_key("openrouter"), &["sk-or-"], is_url_safe, 14),
    row(api_key("openai"), &["sk-proj-", "sk-svcacct-", "sk-admin-"], is_url_safe, 8),
    row(api_key("openai"), &["sk-"], is_url_safe, 20),
    row(api_key("google"), &["AIza"], is_url_safe, 20),
    row(api_key("google"), &["AQ.Ab", "GOCSPX-"], is_url_safe, 16),
    row(api_key("google"), &["ya29."], is_dotted, 20),
    row(api_key("google"), &["1//0"], is_url_safe, 40),
    row(api_key("huggingface"), &["hf_", "api_org_"], is_alnum, 24),
    row(api_key("groq"), &["gsk_"], is_alnum, 20),
    row(api_key("xai"), &["xai-"], is_url_safe, 30),
    row(api_key("perplexity"), &["pplx-"], is_alnum, 20),
    row(api_key("replicate"), &["r8_"], is_alnum, 24),
    row(api_key("cerebras"), &["csk-"], is_alnum, 24),
    row(api_key("together"), &["tgp_v1_"], is_url_safe, 16),
    row(api_key("nvidia"), &["nvapi-"], is_url_safe, 20),
    row(api_key("langsmith"), &["lsv2_pt_", "lsv2_sk_"], is_word, 12),
    row(api_key("pinecone"), &["pcsk_"], is_word, 20),
    row(api_key("tavily"), &["tvly-"], is_url_safe, 20),
    row(api_key("firecrawl"), &["fc-"], is_hex, 32),
    row(api_key("jina"), &["jina_"], is_url_safe, 30),
    row(api_key("github"), &["ghp_", "gho_", "ghu_", "ghr_"], is_alnum, 12),
    row(api_key("github"), &["ghs_"], is_dotted, 16),
    row(api_key("github"), &["github_pat_"], is_word, 16),
    row(api_key("gitlab"), &["glpat-", "gldt-", "glrt-", "glptt-", "glcbt-", "gloas-"], is_dotted, 16),
    row(api_key("aws"), &["AKIA", "ASIA", "ABIA", "ACCA"], is_capital, 16),
    row(api_key("aws"), &["ABSK", "IQoJb3JpZ2lu", "FwoGZXIvYXdz"], is_base64, 60),
    row(api_key("aws"), &["bedrock-api-key-"], is_base64, 20),
    row(token("slack"), &["xoxb-", "xoxp-", "xoxa-", "xoxr-", "xoxs-", "xoxe-", "xoxc-", "xapp-"], is_url_safe, 10),
    row(WEBHOOK, &["hooks.slack.com/services/", "hooks.slack.com/workflows/", "hooks.slack.com/triggers/"], is_path, 24),
    row(WEBHOOK, &["discord.com/api/webhooks/", "discordapp.com/api/webhooks/", "webhook.office.com/webhookb2/"], is_path, 30),
    row(api_key("stripe"), &["sk_live_", "sk_test_", "rk_live_", "rk_test_"], is_alnum, 10),
    row(api_key("stripe"), &["whsec_"], is_base64, 20),
    row(token("npm"), &["npm_"], is_alnum, 24),
    row(token("pypi"), &["pypi-Ag"], is_url_safe, 20),
    row(token("cargo"), &["cio"], is_alnum, 32),
    row(token("rubygems"), &["rubygems_"], is_hex, 24),
    row(token("docker"), &["dckr_pat_", "dckr_oat_"], is_url_safe, 12),
    row(api_key("sendgrid"), &["SG."], is_dotted, 36),
    row(token("vault"), &["hvs.", "hvb.", "hvr."], is_url_safe, 20),
    row(api_key("supabase"), &["sbp_", "sb_secret_"], is_url_safe, 20),
    row(token("vercel"), &["vcp_", "vck_"], is_url_safe, 24),
    row(api_key("linear"), &["lin_api_", "lin_oauth_"], is_alnum, 16),
    row(token("notion"), &["ntn_"], is_alnum, 24),
    row(token("databricks"), &["dapi"], is_hex, 32),
    row(token("digitalocean"), &["dop_v1_", "doo_v1_", "dor_v1_"], is_hex, 16),
    row(token("shopify"), &["shpat_", "shpss_", "shpca_", "shppa_"], is_hex, 24),
    row(token("atlassian"), &["ATATT3"], is_any_base64, 30),
    row(token("grafana"), &["glsa_", "glc_"], is_any_base64, 30),
    row(token("sentry"), &["sntrys_", "sntryu_"], is_any_base64, 30),
    row(token("doppler"), &["dp.pt.", "dp.st.", "dp.sa."], is_dotted, 30),
    row(api_key("postman"), &["PMAK-"], is_url_safe, 30),
    row(api_key("tailscale"), &["tskey-"], is_url_safe, 20),
    row(api_key("sealtrail"), &["stk_", "sts_"], is_hex, 24),
    row(PRIVATE_KEY, &["AGE-SECRET-KEY-1"], is_capital, 16),
];

/// Each vendor's rule, once.
pub(super) fn vendor_rules() -> impl Iterator<Item = Rule<'static>> {
    let mut rules: Vec<_> = VENDORS.iter().map(|vendor| vendor.rule).collect();
    rules.retain(|rule| *rule != PRIVATE_KEY);
    rules.extend([JWT, TELEGRAM, AZURE]);
    rules.sort_unstable_by_key(|rule| rule.name);
    rules.dedup();
    rules.into_iter()
}
