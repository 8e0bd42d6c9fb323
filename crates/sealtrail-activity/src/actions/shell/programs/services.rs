//! The clients of clouds, forges, registries and container engines.

use super::remote::copy_between;
use crate::actions::findings::Site;
use crate::actions::hosts;
use crate::actions::shell::arguments::{Argument, Arguments};
use crate::actions::shell::data::{Data, Value};
use crate::actions::shell::invocation::{Code, Invocation};
use crate::actions::words::{as_written, fits_any, is_in};

pub(super) const COPYING: &str = "cp mv sync rsync copy copyto move put scp put-object upload*";

pub(super) const INSTALLERS: &str = "pip pipx npm pnpm yarn cargo gem helm brew apt apt-get dnf \
    yum dpkg rpm";

const STORAGE_OPTIONS: &str = "--profile --region --endpoint-url --exclude --include --acl \
    --content-type --cache-control --storage-class --sse --body --file -f --source --zone \
    --project -h -x --bucket --key";

const DOCKER_OPTIONS: &str = "-e -v -p -u -w -l -h -m -f -H -c --env --volume --publish --user \
    --workdir --name --network --net --entrypoint --env-file --mount --platform --label --memory \
    --cpus --add-host --cap-add --gpus --restart --hostname --file --profile --context --pull \
    --project-name --shm-size --device";

const KUBECTL_OPTIONS: &str = "-n -c -f -o -l --namespace --container --context --filename \
    --kubeconfig --from-file --from-env-file";

pub(super) fn storage(command: &mut Invocation<'_, '_>) {
    let arguments = Arguments::parse(command.words, STORAGE_OPTIONS);
    let operands = arguments.texts();
    let mut parts = operands.splitn(2, |operand| fits_any(COPYING, operand));
    let before = parts.next().unwrap_or_default();
    let Some(locations) = parts.next().filter(|_| !arguments.has("--dryrun --dry-run")) else {
        for host in operands.iter().filter_map(|operand| hosts::of_url(operand)) {
            command.contact(Some(&host));
        }
        return;
    };
    match arguments.value("--body --file -f --source") {
        Some(path) if before.iter().any(|word| is_in("s3api storage", word)) => {
            let data = command.load(path);
            let host = (command.name == "aws").then(|| hosts::of_url("s3://")).flatten();
            command.send(host.as_deref(), &data);
        }
        _ => copy_between(command, locations),
    }
}

pub(super) fn github(command: &mut Invocation<'_, '_>) {
    let arguments = Arguments::parse(command.words, "-d -f -R --desc --filename --repo");
    let operands = arguments.texts();
    let paths = match operands.as_slice() {
        ["gist", "create"] => &["-"],
        ["gist", "create", paths @ ..] | ["release", "upload", _, paths @ ..] => paths,
        _ => return,
    };
    let mut sent = Data::default();
    paths.iter().for_each(|path| sent.absorb(&command.load(path)));
    command.send(None, &sent);
}

/// A package manager's registry is in its settings. Only a URL in the line tells a host.
pub(super) fn install(command: &mut Invocation<'_, '_>) {
    let words = command.words;
    let mut texts = words.iter().map(|word| word.text.as_str());
    if !texts.any(|word| is_in("install i add download -i -U -ivh -Uvh", word)) {
        return;
    }
    for word in words {
        let value = word.text.strip_prefix("--").and_then(|it| it.split_once('='));
        let url = value.map_or(word.text.as_str(), |(_, value)| value);
        command.contact(hosts::of_url(url).as_deref());
        // A package's scripts run when it is installed.
        if let Some(package) = command.downloaded(url).cloned()
            && fits_any("*.deb *.rpm", url)
        {
            command.execute(&package);
        }
    }
    if command.name == "pip" {
        let arguments = Arguments::parse(words, "-r --requirement");
        arguments.values("-r --requirement").iter().for_each(|path| _ = command.load(path.text));
    }
}

pub(super) fn docker(command: &mut Invocation<'_, '_>) {
    let mut words = command.words;
    let subcommand = loop {
        let global = Arguments::leading(words, DOCKER_OPTIONS);
        global.values("--env-file").iter().for_each(|path| _ = command.load(path.text));
        let Some((subcommand, rest)) = global.rest.split_first() else { return };
        words = rest;
        if !is_in("compose container image", &subcommand.text) {
            break subcommand.text.as_str();
        }
    };
    let arguments = Arguments::leading(words, DOCKER_OPTIONS);
    arguments.values("--env-file").iter().for_each(|path| _ = command.load(path.text));
    let Some((target, rest)) = arguments.rest.split_first() else { return };
    if is_in("run pull push login", subcommand) {
        let registry = target.text.split_once('/').map(|(registry, _)| registry);
        let registry = registry.or((subcommand == "login").then_some(&target.text));
        command.contact(registry.filter(|it| it.contains('.')).and_then(hosts::of).as_deref());
    }
    match subcommand {
        "exec" | "run" => {
            let folder = arguments.value("-w --workdir");
            run_in(command, &target.text, folder, rest);
        }
        "cp" => copy_with_container(command, Argument::of(target), rest.first().map(Argument::of)),
        _ => {}
    }
}

pub(super) fn kubectl(command: &mut Invocation<'_, '_>) {
    let mut parts = command.words.splitn(2, |word| word.text == "--");
    let arguments = Arguments::parse(parts.next().unwrap_or_default(), KUBECTL_OPTIONS);
    match arguments.operands.as_slice() {
        [verb, pod, ..] if verb.text == "exec" => {
            run_in(command, pod.text, None, parts.next().unwrap_or_default());
        }
        [verb, from, to] if verb.text == "cp" => copy_with_container(command, *from, Some(*to)),
        [verb, ..] if verb.text != "logs" => {
            for file in arguments.values("-f --filename --from-file --from-env-file") {
                match hosts::of_url(file.text) {
                    Some(host) => command.contact(Some(&host)),
                    None => command.load(file.text.rsplit('=').next().unwrap_or(file.text)),
                };
            }
        }
        _ => {}
    }
}

fn run_in(
    command: &mut Invocation<'_, '_>,
    container: &str,
    folder: Option<&str>,
    words: &[Value],
) {
    let site = Site { folder: None, machine: Some(as_written(container)) };
    let site = folder.map_or_else(|| site.clone(), |folder| site.enter(folder));
    command.run_at(site, Code::command(words));
}

fn copy_with_container(
    command: &mut Invocation<'_, '_>,
    from: Argument<'_>,
    to: Option<Argument<'_>>,
) {
    if hosts::remote_part(from.text).is_none() {
        command.read(from);
    } else if let Some(to) = to {
        let name = from.text.rsplit(':').next().unwrap_or(from.text);
        command.write(&super::files::placed(name, to.text, false));
    }
}
