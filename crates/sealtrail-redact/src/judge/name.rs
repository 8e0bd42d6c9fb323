//! Which names announce a secret. A name is judged by its last words: `access_token` does,
//! `max_tokens`, `token_type` and `secret_name` do not.

use super::FILE_EXTENSIONS;
use crate::Rule;
use crate::rule::{
    API_KEY, AUTHORIZATION, CARD, COOKIE, PASSWORD, PRIVATE_KEY, SECRET, SSN, TOKEN,
};
use crate::text::{byte, contains, ends_with_any_case, first, is_digit, rest};
use crate::words::{WordSet, words_from_end};

const LONGEST_NAME: usize = 96;

/// Every name that [`Name::of`] accepts holds one of these. A space is any punctuation or the edge.
pub(crate) const CUES: &[&str] = &[
    "pass", "phrase", "pwd", "_pw", " pw ", "ndpw", "otpw", "ecret", "token", "key", "auth",
    "creden", "creds", "cookie", "pin ", "pin_", "pinc", "sig ", "signat", "ssn", "cvv", "cvc",
    "jwt", "pat ", "pat_", "bearer", "otp", "mnemon", "psk", "sessid", "ssioni", "sid ", "code",
    "number", "hmac", "pepper", "cred ", "ty_ans", "tyansw", "appid",
];

/// A name that announces a secret.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Name {
    pub(crate) rule: Rule<'static>,
    pub(crate) demand: Demand,
}

/// What a value must be like to count under a name. The vaguer the name, the more is asked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Demand {
    /// Anything that a person might choose.
    Password,
    /// Anything of some length.
    Key,
    /// As `Opaque`, or one plain word. Several joined words are the name of a stored secret.
    Word,
    /// Anything but words.
    Opaque,
    /// Long and random.
    Random,
    /// Random, and unlike a hash or an id.
    MixedCase,
    /// Random, and in a URL. Elsewhere signatures and codes are public.
    Signature,
    /// 128 bits in hex, and in a URL. In any other form it is a public id.
    HexParameter,
    /// A list of cookies.
    Cookie,
    /// At least and at most this many digits.
    Digits(usize, usize),
}

/// Last words that add nothing to the word before them.
static SUFFIXES: WordSet = WordSet::new(
    "value val string str text plain plaintext raw hex b base encoded data pem json header field \
     input box textbox confirm confirmation again old new prod production staging dev live",
);

/// Last words that make a name speak about a secret.
static METADATA: WordSet = WordSet::new(
    "id ids uuid guid name names type kind hash hashed digest sha md checksum fingerprint \
     thumbprint url uri endpoint path file dir arn ref version count length len size limit budget \
     usage prefix suffix hint env var at time timestamp expiry expires expiration ttl address addr \
     mint contract account owner user username policy format pattern regex source provider jti kid \
     sid etag commit revision label alias salt index cache store request accessor family model \
     uid bucket scan subject issuer audience",
);

/// Words before `token` that make it a unit of text or a bookmark.
static NOT_A_CREDENTIAL: WordSet = WordSet::new(
    "page next prev previous continuation pagination paging cursor sync resume delta skip change \
     eos bos pad unk sep cls mask stop start end first last per max min num special progress \
     cancel cancellation idempotency lock fencing design color input output prompt completion total \
     cached reasoning unexpected current base quote from to concurrency",
);

/// Words before `token` that may make it a unit of text, or name a service.
static VAGUE_TOKENS: WordSet = WordSet::new(
    "lexer parser syntax search theme style image audio video boi eoi eot predicted target sampled",
);

/// Words before `key` that make it a credential.
static SECRET_KEYS: WordSet = WordSet::new(
    "api secret access account master encryption encrypt decryption signing auth license licence \
     subscription admin service role shared app application consumer hmac aes jwt webhook functions \
     deploy ssh crypto cipher recovery unseal write ingest integration",
);

/// Words before `key` that make it an index or a public key.
static PLAIN_KEYS: WordSet = WordSet::new(
    "public pub publishable verifier verifying verification host site websocket socket foreign sort partition \
     range hash cache idempotency dedup dedupe deduplication object row shard group unique lookup \
     index item entity record file blob bucket s map state lock routing message project \
     issue task job run trace span request event correlation parent composite natural business \
     translation config setting metric tag label query search start end next last evaluated kms \
     gpg pgp recv ecdsa rsa thread user node artifact content doc document build",
);

/// Words before `key` that make it an index in data, but a credential in the environment.
static VAGUE_KEYS: WordSet = WordSet::new(
    "primary session order chunk image storage memo conversation redis asset batch upload queue \
     table column field cluster checkpoint snapshot step workflow execution resource tenant page",
);

/// First words that make a name a switch or a message: `has_api_key`, `INVALID_PASSWORD`.
static SWITCHES: WordSet = WordSet::new(
    "has is use uses require requires need needs enable disable allow show hide toggle forgot \
     invalid missing min max err error route label",
);

/// Words before `secret` that make it the name of a Kubernetes object.
static SECRET_OBJECTS: WordSet = WordSet::new("existing pull tls kubernetes");

/// Words before `pass` that make it a stage or a verdict.
static PLAIN_PASSES: WordSet = WordSet::new(
    "first second third last final single multi one two render forward backward compiler \
     optimization lint test tests check checks all must should did will by boarding low high band",
);

static SECRET_CODES: WordSet = WordSet::new("auth authorization access recovery backup device");

/// Words before `code` that make it a few digits to be typed in.
static DIGIT_CODES: WordSet = WordSet::new("security verification otp mfa totp pin time");

/// Whether `word` says that what follows it is an id, a hash or the like.
pub(crate) fn names_metadata(word: &[u8]) -> bool {
    METADATA.has(word)
}

impl Name {
    pub(crate) const PASSWORD: Name = Name { rule: PASSWORD, demand: Demand::Password };

    /// The secret that `name` announces, if any.
    pub(crate) fn of(name: &[u8]) -> Option<Name> {
        Name::after(b"", name)
    }

    /// As [`of`](Self::of), where the name follows a word in prose: `API key`, `next token`.
    pub(crate) fn after(spoken: &[u8], name: &[u8]) -> Option<Name> {
        let name = rest(name, name.len().saturating_sub(LONGEST_NAME));
        let mut words = words_from_end(name).filter(|word| !is_digit(byte(word, 0)));
        let last = words.clone().next()?;
        if FILE_EXTENSIONS.has(last) && first(name, name.len() - last.len()).ends_with(b".") {
            return None;
        }
        if is_role_secret(name) {
            return Some(Name { rule: SECRET, demand: Demand::Random });
        }
        let found = loop {
            let word = words.next()?;
            let qualifier = words.clone().next();
            if let Some(found) = by_head(word, qualifier, spoken) {
                break found;
            }
            if !SUFFIXES.has(word) {
                break (!METADATA.has(last)).then(|| by_inner_word(name))??;
            }
        };
        let is_switch = name.starts_with(b"--no-") || name.starts_with(b"--ask-");
        let is_about = matches!(found.demand, Demand::Password | Demand::Key)
            && words.last().is_some_and(|first| SWITCHES.has(first));
        let demand = if is_about { Demand::Opaque } else { found.demand };
        (!is_switch && !contains(name, "REDACTED_")).then_some(Name { demand, ..found })
    }

    /// The name for what lies inside an object of this name, such as each entry of `secrets`.
    pub(crate) fn for_member(self, key: &[u8]) -> Option<Name> {
        let last = words_from_end(key).next().unwrap_or_default();
        let is_key = key.eq_ignore_ascii_case(b"key");
        let is_vague = matches!(
            self.demand,
            Demand::MixedCase | Demand::Signature | Demand::HexParameter | Demand::Digits(..)
        ) || (self.rule == AUTHORIZATION && !is_key);
        let demand = if self.demand == Demand::Password { Demand::Opaque } else { Demand::Random };
        let is_cookie = self.rule == COOKIE && (key.len() > last.len() || key == b"sid");
        let is_about =
            (METADATA.has(last) && !is_cookie) || (ends_with_any_case(key, "key") && !is_key);
        (!is_vague && !is_about).then_some(Name { demand, ..self })
    }
}

/// Vault calls the password of a role its "secret id". Elsewhere that only names a secret.
fn is_role_secret(name: &[u8]) -> bool {
    ["vault_secret_id", "role_secret_id"].iter().any(|end| ends_with_any_case(name, end))
}

/// `PASSWORD_ADMIN`, `API_KEY_MISTRAL`: the secret word comes before its owner.
fn by_inner_word(name: &[u8]) -> Option<Name> {
    let mut words = words_from_end(name.rsplit(|&byte| byte == b'.' || byte == b' ').next()?);
    loop {
        let word = words.next()?;
        if let Some(found) = by_head(word, words.clone().next(), b"")
            && matches!(
                found.demand,
                Demand::Password | Demand::Key | Demand::Word | Demand::Opaque
            )
            && ["password", "token", "secret", "key"].iter().any(|w| ends_with_any_case(word, w))
        {
            return Some(Name { demand: Demand::Random, ..found });
        }
    }
}

fn by_head(word: &[u8], written: Option<&[u8]>, spoken: &[u8]) -> Option<Name> {
    let mut lower = [0; 32];
    let lower = lower.get_mut(..word.len())?;
    lower.copy_from_slice(word);
    lower.make_ascii_lowercase();
    let qualifier = written.unwrap_or(spoken);
    let is = |word: &str| qualifier.eq_ignore_ascii_case(word.as_bytes());
    let (rule, demand) = match &*lower {
        b"passphrase" | b"passcode" | b"passwords" | b"mnemonic" | b"psk" | b"requirepass"
        | b"masterauth" | b"storepass" | b"keypass" | b"sshpass" | b"dbpass" | b"passwort"
        | b"bindpw" | b"rootpw" => (PASSWORD, Demand::Password),
        b"phrase" if is("pass") || is("seed") || is("recovery") || is("secret") => {
            (PASSWORD, Demand::Password)
        }
        b"pass" | b"pw" if PLAIN_PASSES.has(qualifier) => return None,
        b"pwd" if word == b"PWD" && written.is_none() => (PASSWORD, Demand::Opaque),
        b"pass" | b"pw" if written.is_none() => (PASSWORD, Demand::Opaque),
        b"pass" | b"pw" => (PASSWORD, Demand::Password),
        b"pin" | b"pincode" | b"otp" | b"totp" => (PASSWORD, Demand::Digits(4, 8)),
        b"cvv" | b"cvc" => (CARD, Demand::Digits(3, 4)),
        b"ssn" => (SSN, Demand::Digits(9, 9)),
        b"number" if is("card") => (CARD, Demand::Digits(13, 19)),
        b"number" if is("security") => (SSN, Demand::Digits(9, 9)),
        b"authorization" | b"auth" | b"oauth" | b"authentication" => {
            (AUTHORIZATION, Demand::Opaque)
        }
        b"bearer" => (AUTHORIZATION, Demand::Random),
        b"cookie" | b"cookies" => (COOKIE, Demand::Cookie),
        b"phpsessid" | b"jsessionid" => (COOKIE, Demand::Random),
        b"sid" if is("connect") => (COOKIE, Demand::Random),
        b"credential" | b"credentials" | b"creds" | b"secrets" | b"pepper" => {
            (SECRET, Demand::Opaque)
        }
        b"answer" if is("security") => (PASSWORD, Demand::Password),
        b"verifier" if is("code") => (TOKEN, Demand::Random),
        b"appid" => (API_KEY, Demand::HexParameter),
        b"cred" => (SECRET, Demand::Random),
        b"jwt" | b"pat" => (TOKEN, Demand::Random),
        b"tokens" if !NOT_A_CREDENTIAL.has(qualifier) => (TOKEN, Demand::Random),
        b"code" if DIGIT_CODES.has(qualifier) => (PASSWORD, Demand::Digits(3, 8)),
        b"code" | b"codes" if SECRET_CODES.has(qualifier) => (TOKEN, Demand::Opaque),
        b"sig" | b"signature" | b"code" | b"hmac" => (TOKEN, Demand::Signature),
        b"sessionid" if byte(word, 7) == b'i' => (COOKIE, Demand::Signature),
        glued => return by_ending(glued, written.is_some(), qualifier),
    };
    Some(Name { rule, demand })
}

/// These words also count with their qualifier glued on: `PGPASSWORD`, `apikey`.
fn by_ending(word: &[u8], is_written: bool, qualifier: &[u8]) -> Option<Name> {
    let ending = |head: &str| {
        let glued = word.strip_suffix(head.as_bytes())?;
        Some(if glued.is_empty() { (qualifier, is_written) } else { (glued, true) })
    };
    let (rule, demand) = if ["password", "passwd", "pwd"].iter().any(|head| ending(head).is_some())
    {
        (!matches!(word, b"oldpwd" | b"nopasswd" | b"htpasswd" | b"chpasswd")).then_some(())?;
        (PASSWORD, Demand::Password)
    } else if let Some((qualifier, is_written)) = ending("token") {
        (!NOT_A_CREDENTIAL.has(qualifier)).then_some(())?;
        let is_firm = (is_written && !VAGUE_TOKENS.has(qualifier)) || SECRET_KEYS.has(qualifier);
        (TOKEN, if is_firm { Demand::Key } else { Demand::Opaque })
    } else if let Some((qualifier, is_written)) = ending("secret") {
        match is_written {
            _ if SECRET_OBJECTS.has(qualifier) => (SECRET, Demand::Opaque),
            true => (SECRET, Demand::Key),
            false => (SECRET, Demand::Word),
        }
    } else {
        let (qualifier, is_written) = ending("key").or_else(|| ending("keys"))?;
        match qualifier {
            _ if [b"private".as_slice(), b"priv"]
                .iter()
                .any(|p| p.eq_ignore_ascii_case(qualifier)) =>
            {
                (PRIVATE_KEY, Demand::Key)
            }
            _ if VAGUE_KEYS.has(qualifier) && qualifier.iter().any(u8::is_ascii_lowercase) => {
                (API_KEY, Demand::MixedCase)
            }
            _ if ["api", "secret"].iter().any(|p| ends_with_any_case(qualifier, p)) => {
                (API_KEY, Demand::Key)
            }
            _ if SECRET_KEYS.has(qualifier) => (API_KEY, Demand::Opaque),
            _ if PLAIN_KEYS.has(qualifier) || !word.starts_with(b"key") => return None,
            _ if is_written && word == b"key" => (API_KEY, Demand::Random),
            _ => (API_KEY, Demand::MixedCase),
        }
    };
    Some(Name { rule, demand })
}
