//! Clients of HTTP.

use crate::actions::hosts;
use crate::actions::paths::file_name;
use crate::actions::shell::arguments::{Argument, Arguments};
use crate::actions::shell::data::Data;
use crate::actions::shell::invocation::Invocation;
use crate::actions::words::{UNKNOWN, is_in};

const CURL_BODIES: &str = "-d --data --data-binary --data-ascii --data-urlencode --json";
const CURL_FORMS: &str = "-F --form";
const CURL_LITERALS: &str = "--data-raw --form-string";
const CURL_UPLOADS: &str = "-T --upload-file";
const CURL_INPUTS: &str = "-K --config --netrc-file";
const CURL_OUTPUTS: &str = "-c -D --cookie-jar --dump-header";
const CURL_OTHERS: &str = "-o -H -X -u -A -e -b -m -w -x -r -C -E -U -Y -y -z --output --header \
    --request --user --user-agent --referer --cookie --max-time --connect-timeout --write-out \
    --proxy --range --retry --retry-delay --retry-max-time --url --resolve --connect-to --cert \
    --key --cacert --capath --proto --limit-rate --max-redirs --output-dir --unix-socket \
    --oauth2-bearer --interface --noproxy --continue-at --aws-sigv4 --mail-from --mail-rcpt";

const WGET_OPTIONS: &str = "-O -o -a -P -i -t -T -U -e -l -w -A -R -D --output-document \
    --directory-prefix --header --post-file --post-data --body-file --body-data --method --user \
    --password --tries --timeout --user-agent";

const METHODS: &str = "GET POST PUT PATCH DELETE HEAD OPTIONS";

/// Sends `body` to `url`, with whatever was put into its query, and gives the answer.
fn request(command: &mut Invocation<'_, '_>, url: Argument<'_>, body: &Data) -> Data {
    if let Some(path) = url.text.strip_prefix("file://") {
        return command.load(path);
    }
    let host = hosts::of(url.text);
    let mut sent = body.clone();
    // A version in a download's path is no upload, and a URL that comes from a file is none either.
    let has_query = url.text.contains('?');
    if host.is_some() && has_query {
        sent.absorb(url.data);
    }
    command.send(host.as_deref(), &sent)
}

/// The name that a download gets by default.
fn remote_name(url: &str) -> &str {
    let url = url.split(['?', '#']).next().unwrap_or(url);
    let address = url.split_once("://").map_or(url, |(_, address)| address);
    let path = address.split_once('/').map_or("", |(_, path)| path);
    match path {
        "" if url.starts_with(UNKNOWN) => url,
        _ if path.is_empty() || path.ends_with('/') => "index.html",
        _ => file_name(path),
    }
}

/// Puts an answer into the file at `path`, or into the output.
fn deliver(command: &mut Invocation<'_, '_>, answer: &Data, folder: Option<&str>, path: &str) {
    match folder {
        _ if is_in("- /dev/stdout", path) => command.output.absorb(answer),
        Some(folder) => command.save(&format!("{folder}/{path}"), answer),
        None => command.save(path, answer),
    }
}

pub(super) fn curl(command: &mut Invocation<'_, '_>) {
    let valued = [
        CURL_BODIES,
        CURL_FORMS,
        CURL_LITERALS,
        CURL_UPLOADS,
        CURL_INPUTS,
        CURL_OUTPUTS,
        CURL_OTHERS,
    ];
    let arguments = Arguments::parse(command.words, &valued.join(" "));
    let mut body = curl_body(command, &arguments);
    body.is_local &= !arguments.has("--unix-socket");
    arguments.values(CURL_INPUTS).iter().for_each(|path| _ = command.load(path.text));
    let mut outputs = arguments.values("-o --output").into_iter();
    for url in arguments.operands.iter().copied().chain(arguments.values("--url")) {
        let answer = request(command, url, &body);
        let default = if arguments.has("-O --remote-name") { remote_name(url.text) } else { "-" };
        let path = outputs.next().map_or(default, |path| path.text);
        deliver(command, &answer, arguments.value("--output-dir"), path);
    }
    arguments.values(CURL_OUTPUTS).iter().for_each(|path| _ = command.write(path.text));
}

fn curl_body(command: &mut Invocation<'_, '_>, arguments: &Arguments<'_>) -> Data {
    let mut body = Data::default();
    let mut paths: Vec<&str> = arguments.values(CURL_UPLOADS).iter().map(|it| it.text).collect();
    for value in arguments.values(CURL_BODIES) {
        paths.extend(value.text.strip_prefix('@'));
    }
    for value in arguments.values("--data-urlencode") {
        let named = value.text.split_once('@').filter(|(name, _)| !name.contains('='));
        paths.extend(named.map(|(_, path)| path));
    }
    for value in arguments.values(CURL_FORMS) {
        let path = value.text.split_once('=').and_then(|(_, it)| it.strip_prefix(['@', '<']));
        paths.extend(path.and_then(|path| path.split(';').next()));
    }
    for value in arguments.values(&[CURL_BODIES, CURL_FORMS, CURL_LITERALS, CURL_UPLOADS].join(" "))
    {
        body.absorb(value.data);
    }
    paths.into_iter().for_each(|path| body.absorb(&command.load(path)));
    body
}

pub(super) fn wget(command: &mut Invocation<'_, '_>) {
    let arguments = Arguments::parse(command.words, WGET_OPTIONS);
    let mut body = Data::default();
    for path in arguments.values("--post-file --body-file") {
        body.absorb(&command.load(path.text));
    }
    arguments.values("--post-data --body-data").iter().for_each(|it| body.absorb(it.data));
    arguments.values("-i").iter().for_each(|path| _ = command.load(path.text));
    for url in &arguments.operands {
        let answer = request(command, *url, &body);
        let folder = arguments.value("-P --directory-prefix");
        match arguments.value("-O --output-document") {
            Some(path) => deliver(command, &answer, None, path),
            None if arguments.has("--spider") || body.is_local => {}
            None => deliver(command, &answer, folder, remote_name(url.text)),
        }
    }
}

pub(super) fn httpie(command: &mut Invocation<'_, '_>) {
    let arguments = Arguments::parse(command.words, "-a -A -o -p --auth --output --print");
    let mut operands = arguments.operands.iter().skip_while(|it| is_in(METHODS, it.text));
    let Some(url) = operands.next() else { return };
    let mut body = command.input.clone();
    for item in operands {
        let is_field = |name: &str| !name.trim_end_matches([':', '=']).contains([':', '=']);
        if let Some((_, path)) = item.text.split_once('@').filter(|(name, _)| is_field(name)) {
            body.absorb(&command.load(path));
        }
        body.absorb(item.data);
    }
    // `:3000/health`
    let text = if url.text.starts_with(':') { "localhost" } else { url.text };
    let answer = request(command, Argument { text, ..*url }, &body);
    deliver(command, &answer, None, arguments.value("-o --output").unwrap_or("-"));
}

/// PowerShell's own clients.
pub(super) fn web_request(command: &mut Invocation<'_, '_>) {
    let arguments = Arguments::parse(command.words, "-OutFile -InFile -Method -Body -Headers");
    let Some(url) = arguments.operands.first() else { return };
    let body = arguments.value("-InFile").map(|path| command.load(path)).unwrap_or_default();
    let answer = request(command, *url, &body);
    deliver(command, &answer, None, arguments.value("-OutFile").unwrap_or("-"));
}
