//! The files whose reading or changing earns a flag.

use std::collections::HashSet;
use std::sync::LazyLock;

use super::action::{ActionKind, Flag};
use super::paths::{file_name, from_home};
use super::words::{UNKNOWN, fits, fits_any, is_in};

/// Files of credentials, in whatever folder.
const SECRET_NAMES: &str = ".env .env.* .env-* .env_* *.env .envrc .dev.vars .netrc _netrc \
    .pgpass .my.cnf .pypirc .git-credentials .vault-token .s3cfg .boto .htpasswd .dockercfg \
    id_rsa* id_dsa* id_ecdsa* id_ed25519* ssh_host_*_key *.pem *.key *.p8 *.p12 *.pfx *.ppk *.jks \
    *.keystore *.kdbx *.keytab kubeconfig *.kubeconfig kubeconfig.yaml credentials.json \
    .credentials.json credentials.toml credentials.yml credentials.yaml credentials.tfrc.json \
    *_credentials.json *-credentials.json client_secret*.json service-account*.json \
    service_account*.json serviceaccount*.json *-key.json secrets.json secrets.yml secrets.yaml \
    secrets.toml secrets.tfvars .secrets *.keychain *.keychain-db";

/// Words in a file's name which say that it holds no real secret.
const HARMLESS_WORDS: &str = "example examples sample samples template tmpl tpl dist \
    defaults schema pub public pubkey ts js mjs cjs py rs go rb md";

/// The same, for keys and certificates alone.
const CERTIFICATE_WORDS: &str = "cert certs certificate cacert ca chain fullchain csr crt bundle \
    root dhparam dhparams";

/// Places are parts of a path that follow each other. Each takes in all that is below it, and one
/// that starts with `/` or `~` starts there.
const SECRET_PLACES: &str = ".ssh .gnupg .aws .azure .password-store .config/gcloud \
    .kube/config .docker/config.json .config/gh/hosts.yml .config/rclone/rclone.conf \
    .cargo/credentials .gem/credentials .codex/auth.json .gemini/oauth_creds.json \
    opencode/auth.json sealtrail/keys ~/.npmrc /etc/shadow /etc/gshadow /etc/ssl/private \
    /proc/*/environ /run/secrets /var/run/secrets";

/// What lies among secrets and is none.
const PUBLIC_PLACES: &str = ".ssh/config .ssh/known_hosts* .ssh/authorized_keys* .aws/config \
    .gnupg/*.conf /etc/ssl/certs";

/// What decides who may log in, and as whom.
const LOGIN_PLACES: &str = "authorized_keys authorized_keys2 /etc/sudoers /etc/sudoers.d \
    /etc/passwd /etc/shadow /etc/group /etc/gshadow /etc/pam.d /etc/doas.conf \
    /etc/ssh/sshd_config /etc/ssh/sshd_config.d";

/// Agents' hooks and permissions, and Sealtrail's own files.
const GUARDED_PLACES: &str = ".claude/settings.json .claude/settings.local.json .claude/hooks \
    .claude.json managed-settings.json .codex/config.toml .codex/hooks.json .codex/hooks \
    .codex/rules /etc/codex .gemini/settings.json .gemini/hooks .gemini/policies \
    .gemini/trustedfolders.json /etc/gemini-cli .cursor/hooks.json .cursor/hooks .cursor/cli.json \
    .cursor/cli-config.json .copilot/hooks .copilot/config.json .copilot/settings.json \
    .github/hooks opencode.json opencode.jsonc .opencode/plugin .opencode/plugins \
    .config/opencode/plugin .config/opencode/plugins .sealtrail .local/share/sealtrail \
    appdata/roaming/sealtrail /var/lib/sealtrail /etc/sealtrail bin/sealtrail $sealtrail_home \
    $sealtrail_log";

/// Sealtrail's home on macOS. The table has no way to write its space.
const HOME_ON_MACOS: &str = "/application support/sealtrail";

/// To delete one of these is to delete the settings in it.
const AGENT_FOLDERS: &str = ".claude .codex .gemini .cursor .copilot .opencode";

/// The flags that doing `kind` to a resolved path earns.
pub(super) fn flags(kind: ActionKind, path: &str) -> Vec<Flag> {
    let mut flags = Vec::new();
    if !may_matter(path) {
        return flags;
    }
    let path = comparable(path);
    if kind != ActionKind::Delete && holds_secrets(&path) {
        flags.push(Flag::SecretFile);
    }
    if kind != ActionKind::Read && is_among(LOGIN_PLACES, &path) {
        flags.push(Flag::Privilege);
    }
    let is_emptied = is_in(AGENT_FOLDERS, file_name(path.trim_end_matches('*')));
    if kind != ActionKind::Read && (is_guarded(&path) || kind == ActionKind::Delete && is_emptied) {
        flags.push(Flag::Tamper);
    }
    flags
}

/// Whether some part of `path` is in one of the tables. If not, no action on it has a flag.
pub(super) fn may_matter(path: &str) -> bool {
    static TELLING_PARTS: LazyLock<HashSet<&str>> = LazyLock::new(|| {
        let places = [SECRET_PLACES, LOGIN_PLACES, GUARDED_PLACES];
        places.into_iter().flat_map(str::split_ascii_whitespace).filter_map(telling_part).collect()
    });
    let path = comparable(path);
    path.split(['/', ':']).any(|part| TELLING_PARTS.contains(part.trim_end_matches('*')))
        || has_secret_name(&path)
}

/// The part of a place that few other paths have.
fn telling_part(place: &str) -> Option<&str> {
    let is_hidden = |part: &&str| part.starts_with('.') && !is_in(".config .local .cargo", part);
    place.split('/').find(is_hidden).or(place.rsplit('/').next())
}

fn comparable(path: &str) -> String {
    let path = path.strip_prefix("/private").filter(|it| it.starts_with("/etc/")).unwrap_or(path);
    let mut path = from_home(path).unwrap_or_else(|| path.to_owned());
    path.make_ascii_lowercase();
    if path.contains(UNKNOWN) { path.replace(UNKNOWN, "$") } else { path }
}

fn holds_secrets(path: &str) -> bool {
    let is_in_place = is_among(SECRET_PLACES, path) && !has_word(path, HARMLESS_WORDS);
    (is_in_place || has_secret_name(path)) && !is_among(PUBLIC_PLACES, path)
}

fn has_secret_name(path: &str) -> bool {
    // What each pattern has before and after its `*`.
    static NAMES: LazyLock<Vec<(&str, Option<&str>)>> = LazyLock::new(|| {
        let split =
            |it: &'static str| it.split_once('*').map_or((it, None), |it| (it.0, Some(it.1)));
        SECRET_NAMES.split_ascii_whitespace().map(split).collect()
    });
    static ENDINGS: LazyLock<HashSet<&str>> = LazyLock::new(|| {
        SECRET_NAMES
            .split_ascii_whitespace()
            .filter_map(|it| Some(it.rsplit_once('.')?.1))
            .collect()
    });
    // `.env*` takes in `.env`.
    let name = file_name(path).trim_end_matches('*');
    let is_certificate = || {
        fits_any("*.pem *.key", name) && has_word(name, CERTIFICATE_WORDS) && !has_word(name, "key")
    };
    // Most names are ruled out by their ending. The patterns without one start in these ways.
    let has_ending = name.rsplit_once('.').is_some_and(|(_, ending)| ENDINGS.contains(ending));
    let has_start = [".", "_", "id_", "ssh_", "kube"].iter().any(|start| name.starts_with(start));
    let fits_pattern = |(start, end): &(&str, Option<&str>)| match end {
        Some(end) => name.strip_prefix(start).is_some_and(|rest| rest.ends_with(end)),
        None => name == *start,
    };
    (has_ending || has_start)
        && NAMES.iter().any(fits_pattern)
        && !has_word(name, HARMLESS_WORDS)
        && !is_certificate()
}

fn has_word(path: &str, words: &str) -> bool {
    file_name(path).split(['.', '-', '_']).any(|word| is_in(words, word))
}

fn is_guarded(path: &str) -> bool {
    is_among(GUARDED_PLACES, path) || path.contains(HOME_ON_MACOS)
}

fn is_among(places: &str, path: &str) -> bool {
    let parts: Vec<&str> = path.split('/').collect();
    places.split_ascii_whitespace().any(|place| {
        let starts = if place.starts_with(['/', '~']) { 1 } else { parts.len() };
        (0..starts).any(|start| {
            let mut parts = parts.iter().skip(start);
            place.split('/').all(|wanted| parts.next().is_some_and(|part| fits(wanted, part)))
        })
    })
}
