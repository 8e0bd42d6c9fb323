//! Each vendor's format: a hit, and its near misses.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use fastrand::Rng;
use sealtrail_redact::Redactor;

use crate::makers::{ALNUM, CAPITALS, HEX, draw};
use crate::standard;

/// The rule, its prefixes, and the alphabet and length of what follows them.
#[rustfmt::skip]
const FORMATS: &[(&str, &str, &str, usize)] = &[
    ("anthropic", "sk-ant-api03- sk-ant-admin01- sk-ant-oat01- sk-ant-ort01-", ALNUM, 95),
    ("atlassian", "ATATT3", ALNUM, 180),
    ("aws", "AKIA ASIA ABIA ACCA", CAPITALS, 16),
    ("aws", "ABSK bedrock-api-key- IQoJb3JpZ2lu FwoGZXIvYXdz", ALNUM, 120),
    ("azure", "a1b8Q~", ALNUM, 34),
    ("cargo", "cio", ALNUM, 32),
    ("cerebras", "csk-", ALNUM, 48),
    ("databricks", "dapi", HEX, 32),
    ("digitalocean", "dop_v1_ doo_v1_ dor_v1_", HEX, 64),
    ("docker", "dckr_pat_ dckr_oat_", ALNUM, 27),
    ("doppler", "dp.pt. dp.st. dp.sa.", ALNUM, 43),
    ("firecrawl", "fc-", HEX, 32),
    ("github", "ghp_ gho_ ghu_ ghs_ ghr_ github_pat_", ALNUM, 36),
    ("gitlab", "glpat- gldt- glrt- glptt- glcbt- gloas-", ALNUM, 20),
    ("google", "AIza AQ.Ab GOCSPX- ya29. 1//0", ALNUM, 45),
    ("grafana", "glsa_ glc_", ALNUM, 41),
    ("groq", "gsk_", ALNUM, 52),
    ("huggingface", "hf_ api_org_", ALNUM, 34),
    ("jina", "jina_", ALNUM, 60),
    ("langsmith", "lsv2_pt_ lsv2_sk_", HEX, 42),
    ("linear", "lin_api_ lin_oauth_", ALNUM, 40),
    ("notion", "ntn_", ALNUM, 46),
    ("npm", "npm_", ALNUM, 36),
    ("nvidia", "nvapi-", ALNUM, 64),
    ("openai", "sk- sk-proj- sk-svcacct- sk-admin-", ALNUM, 48),
    ("openai", "sk-", HEX, 32),
    ("openrouter", "sk-or-v1-", HEX, 64),
    ("perplexity", "pplx-", ALNUM, 48),
    ("pinecone", "pcsk_", ALNUM, 69),
    ("postman", "PMAK-", HEX, 58),
    ("private_key", "AGE-SECRET-KEY-1", CAPITALS, 58),
    ("pypi", "pypi-AgEI", ALNUM, 150),
    ("replicate", "r8_", ALNUM, 37),
    ("rubygems", "rubygems_", HEX, 48),
    ("sealtrail", "stk_ sts_", HEX, 64),
    ("sendgrid", "SG.", ALNUM, 66),
    ("sentry", "sntrys_ sntryu_", ALNUM, 64),
    ("shopify", "shpat_ shpss_ shpca_ shppa_", HEX, 32),
    ("slack", "xoxb-1234567890- xoxp- xoxa- xoxr- xoxs- xoxe- xoxc- xapp-", ALNUM, 24),
    ("stripe", "sk_live_ sk_test_ rk_live_ rk_test_ whsec_", ALNUM, 24),
    ("supabase", "sbp_ sb_secret_", ALNUM, 31),
    ("tailscale", "tskey-", ALNUM, 40),
    ("tavily", "tvly- tvly-dev-", ALNUM, 32),
    ("telegram", "12345678:A", ALNUM, 34),
    ("together", "tgp_v1_", ALNUM, 43),
    ("vault", "hvs. hvb. hvr.", ALNUM, 95),
    ("vercel", "vcp_ vck_", ALNUM, 56),
    ("webhook", "hooks.slack.com/services/ hooks.slack.com/workflows/ discord.com/api/webhooks/ webhook.office.com/webhookb2/", ALNUM, 44),
    ("xai", "xai-", ALNUM, 80),
];

fn assert_removed(redactor: &Redactor, rule: &str, prefix: &str, body: &str) {
    for (open, close) in
        [("", ""), ("got ", ". Next"), ("x\\n", "\\n"), ("%22", "%22"), ("密", "钥")]
    {
        let text = format!("{open}{prefix}{body}{close}");
        let (clean, tally) = redactor.explain_text(&text);
        assert_eq!(tally.iter().collect::<Vec<_>>(), [(rule, 1)], "{text}");
        assert!(clean.starts_with(open) && clean.ends_with(&format!("]{close}")), "{clean}");
        assert!(!clean.contains(&body[..8]), "{clean}");
    }
}

#[test]
fn every_format_is_removed_and_its_near_misses_stay() {
    let (redactor, mut rng) = (standard(), Rng::with_seed(1));
    for &(rule, prefixes, alphabet, length) in FORMATS {
        for prefix in prefixes.split(' ') {
            assert_removed(&redactor, rule, prefix, &draw(&mut rng, alphabet, length));
            let too_short = format!(
                "{prefix}{}",
                &draw(&mut rng, alphabet, 3)[usize::from(rule == "slack") * 3..]
            );
            let placeholder = format!("{prefix}{}", "x".repeat(length));
            let mut misses = vec![format!("{prefix}your_key_goes_right_here")];
            misses.extend((!prefix.contains("1234")).then_some(too_short));
            misses.extend((rule != "azure" && rule != "telegram").then_some(placeholder));
            for miss in misses.iter().filter(|_| !prefix.starts_with("xoxb-1")) {
                assert_eq!(redactor.redact_text(miss), *miss);
            }
        }
    }
}

#[test]
fn a_prefix_inside_a_word_or_a_blob_is_no_key() {
    let (redactor, mut rng) = (standard(), Rng::with_seed(2));
    let (body, blob) = (draw(&mut rng, ALNUM, 48), draw(&mut rng, ALNUM, 80));
    for text in [format!("task-{body}"), format!("{blob}/AIza{body}"), format!("{blob}-hf_{body}")]
    {
        assert_eq!(redactor.redact_text(&text), text);
    }
}

#[test]
fn formats_without_a_prefix_are_removed() {
    let (redactor, mut rng) = (standard(), Rng::with_seed(3));
    let [header, claims] =
        [r#"{"alg":"none"}"#, r#"{"sub":"7"}"#].map(|part| URL_SAFE_NO_PAD.encode(part));
    assert_removed(
        &redactor,
        "jwt",
        "",
        &format!("{header}.{claims}.{}", draw(&mut rng, ALNUM, 43)),
    );
    assert_removed(&redactor, "jwt", "", &format!("{header}.{claims}"));
    assert_eq!(redactor.redact_text(&header), header);
    assert_removed(&redactor, "azure", "", &format!("{}AZDO1234", draw(&mut rng, ALNUM, 76)));
}

#[test]
fn every_rule_is_documented_and_every_vendor_tested() {
    let manual =
        std::fs::read_to_string(sealtrail_testkit::workspace_root().join("docs/redaction.md"))
            .unwrap();
    let rules = Redactor::rules();
    for rule in &rules {
        assert!(manual.contains(&format!("`{}`", rule.name)), "{} is not documented", rule.name);
    }
    for rule in rules.iter().skip_while(|rule| rule.name != "anthropic") {
        assert!(
            rule.name == "jwt" || FORMATS.iter().any(|format| format.0 == rule.name),
            "{}",
            rule.name
        );
    }
}
