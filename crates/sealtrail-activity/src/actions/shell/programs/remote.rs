//! Programs that reach another machine by its name.

use super::files::placed;
use crate::actions::findings::Site;
use crate::actions::hosts;
use crate::actions::shell::arguments::Arguments;
use crate::actions::shell::data::Data;
use crate::actions::shell::invocation::{Code, Invocation};
use crate::actions::words::{UNKNOWN, as_written, is_in};

pub(super) const PROBES: &str = "ping ping6 traceroute mtr nmap ssh-keyscan ssh-copy-id dig \
    nslookup host whois websocat wscat lynx w3m aria2c ab wrk hey";

const SSH_OPTIONS: &str = "-b -c -D -E -e -F -i -J -L -l -m -O -o -p -R -S -W -w";
const SCP_OPTIONS: &str = "-c -F -i -J -l -o -P -S";
const RSYNC_OPTIONS: &str = "-e -f --rsh --exclude --include --filter --exclude-from \
    --files-from --chmod --chown --rsync-path --port --bwlimit";

pub(super) fn ssh(command: &mut Invocation<'_, '_>) {
    let Some((target, rest)) = Arguments::leading(command.words, SSH_OPTIONS).rest.split_first()
    else {
        return;
    };
    let host = hosts::of(&target.text);
    let input = command.input.clone();
    command.output = command.send(host.as_deref(), &input);
    let machine = host.unwrap_or_else(|| as_written(&target.text));
    let site = Site { folder: Some("~".to_owned()), machine: Some(machine) };
    match (Arguments::leading(rest, SSH_OPTIONS).rest, input.text) {
        ([], Some(script)) => command.run_at(site, Code::Script(script.to_string())),
        ([], None) => {}
        (words, _) => command.run_at(site, Code::joined(words)),
    }
}

/// `scp` and `rsync`.
pub(super) fn copy(command: &mut Invocation<'_, '_>) {
    let is_rsync = command.name == "rsync";
    let valued = if is_rsync { RSYNC_OPTIONS } else { SCP_OPTIONS };
    let arguments = Arguments::parse(command.words, valued);
    let operands = arguments.texts();
    if is_rsync && arguments.has("-n --dry-run") {
        for location in operands {
            command.contact(hosts::of_location(location).as_deref());
        }
    } else {
        copy_between(command, &operands);
    }
}

/// Copies the operands before the last to the last. Each is a path, a URL or `host:path`.
pub(super) fn copy_between(command: &mut Invocation<'_, '_>, operands: &[&str]) {
    let Some((destination, sources)) = operands.split_last() else { return };
    for source in sources {
        let data = match hosts::remote_part(source) {
            Some(_) => command.contact(host_of(command, source).as_deref()),
            None => command.load(source),
        };
        if hosts::remote_part(destination).is_some() {
            command.send(host_of(command, destination).as_deref(), &data);
        } else if *destination == "-" {
            command.output = data;
        } else {
            let name = source.rsplit(':').next().unwrap_or(source);
            let name = if name.ends_with('/') { "." } else { name };
            command.save(&placed(name, destination, sources.len() > 1), &data);
        }
    }
}

/// rclone's remotes are names in its configuration, and no hosts.
fn host_of(command: &Invocation<'_, '_>, location: &str) -> Option<String> {
    hosts::of_location(location).filter(|_| command.name != "rclone")
}

pub(super) fn socket(command: &mut Invocation<'_, '_>) {
    let arguments = Arguments::parse(command.words, "-w -p -s -q -e -c -x -X -i");
    let operands = arguments.texts();
    let mut sent = command.input.clone();
    let address = if command.name == "socat" {
        for (kind, path) in operands.iter().filter_map(|operand| operand.split_once(':')) {
            if is_in("file open", &kind.to_ascii_lowercase()) {
                sent.absorb(&command.load(path.split(',').next().unwrap_or(path)));
            }
        }
        operands.iter().find_map(|operand| {
            let (kind, address) = operand.split_once(':')?;
            let connects = is_in("tcp tcp4 tcp6 udp openssl", &kind.to_ascii_lowercase());
            address.split(',').next().filter(|_| connects)
        })
    } else {
        operands.first().copied().filter(|_| !arguments.has("-l -U --listen"))
    };
    if let Some(address) = address {
        command.output = command.send(hosts::of(address).as_deref(), &sent);
    }
}

pub(super) fn ftp(command: &mut Invocation<'_, '_>) {
    let arguments = Arguments::parse(command.words, "-b -e -c -i -o -P -p -u");
    let Some(server) = arguments.texts().first().copied() else { return };
    let input = command.input.text.clone();
    let script = arguments.value("-e -c").or(input.as_deref()).unwrap_or_default();
    let mut sent = Data::default();
    for order in script.split(['\n', ';']) {
        let mut words = order.split_ascii_whitespace().filter(|word| !word.starts_with('-'));
        if let (Some("put" | "mput"), Some(path)) = (words.next(), words.next()) {
            sent.absorb(&command.load(path));
        }
    }
    command.send(hosts::of_location(server).or_else(|| hosts::of(server)).as_deref(), &sent);
}

pub(super) fn mail(command: &mut Invocation<'_, '_>) {
    let arguments = Arguments::parse(command.words, "-s -a -A -r -c -f");
    let mut sent = command.input.clone();
    arguments.values("-a -A").iter().for_each(|path| sent.absorb(&command.load(path.text)));
    // Redaction takes most addresses out.
    if arguments.texts().iter().any(|to| to.contains(['@', '[', UNKNOWN])) {
        command.send(None, &sent);
    }
}

/// Programs that ask about a host, or ask it for something.
pub(super) fn probe(command: &mut Invocation<'_, '_>) {
    let valued = "-c -i -W -w -t -p -n -d -H -o -s -m -T";
    let arguments = Arguments::parse(command.words, valued);
    let texts = command.words.iter().map(|word| word.text.as_str());
    let is_address =
        |text: &&str| !text.starts_with(['+', '@']) && !is_in("A AAAA MX NS TXT", text);
    let named = || hosts::of(arguments.texts().into_iter().find(is_address)?);
    if let Some(host) = texts.filter_map(hosts::of_url).next().or_else(named) {
        command.output = command.contact(Some(&host));
    }
}
