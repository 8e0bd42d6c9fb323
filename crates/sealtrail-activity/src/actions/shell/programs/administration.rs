//! Commands that earn a flag by their words alone.

use std::collections::HashMap;
use std::sync::LazyLock;

use crate::actions::action::Flag::{self, Destructive, Privilege, Tamper};
use crate::actions::shell::invocation::Invocation;
use crate::actions::words::{fits, fits_any};

/// With one of these, a command only says what it would do.
const HARMLESS: &str = "--help help --dry-run --dry-run=* --dryrun";

struct Rule {
    flag: Flag,
    programs: &'static str,
    /// Each must be among the command's words. `|` separates alternatives.
    words: &'static str,
    /// It does not apply with one of these.
    unless: &'static str,
}

const fn rule(flag: Flag, programs: &'static str, words: &'static str) -> Rule {
    Rule { flag, programs, words, unless: "" }
}

const RULES: &[Rule] = &[
    rule(Destructive, "dropdb wipefs mke2fs mkfs mkfs.ext4 mkfs.ext3 mkfs.xfs mkfs.btrfs", ""),
    rule(Destructive, "mkfs.vfat mkfs.fat mkfs.ntfs pg_dropcluster", ""),
    rule(Destructive, "diskutil", "eraseDisk|eraseVolume"),
    rule(Destructive, "mysqladmin", "drop"),
    rule(Destructive, "rails rake", "db:drop|db:drop:all|db:reset|db:purge"),
    rule(Destructive, "prisma", "reset|--force-reset"),
    rule(Destructive, "supabase", "db reset"),
    rule(Destructive, "heroku", "pg:reset|apps:destroy"),
    rule(Destructive, "php", "artisan migrate:fresh|db:wipe"),
    Rule { unless: "plan", ..rule(Destructive, "terraform tofu terragrunt", "destroy|-destroy") },
    rule(Destructive, "pulumi cdk", "destroy"),
    rule(Destructive, "kubectl oc", "delete namespace|namespaces|ns|namespace/*|ns/*|cluster"),
    rule(Destructive, "kind eksctl kops k3d doctl", "delete cluster|clusters"),
    rule(Destructive, "minikube", "delete"),
    rule(Destructive, "aws s3cmd gsutil", "rb"),
    rule(Destructive, "aws s3cmd gsutil gcloud", "rm|del --recursive|-r|-R|-rf"),
    rule(Destructive, "aws", "delete-bucket|delete-table|delete-*cluster|delete-db-instance"),
    rule(Destructive, "aws", "delete-stack|delete-database"),
    rule(Destructive, "gcloud", "delete clusters|buckets|databases|projects|sql"),
    rule(Destructive, "az", "delete aks|group|db|storage"),
    rule(Destructive, "bq", "rm"),
    rule(Destructive, "rclone", "purge"),
    rule(Destructive, "gh", "repo delete"),
    rule(Privilege, "useradd usermod userdel adduser deluser gpasswd chpasswd vipw", ""),
    rule(Privilege, "sudoedit ssh-copy-id setcap", ""),
    Rule { unless: "-S --status", ..rule(Privilege, "passwd", "") },
    Rule { unless: "-c -cf --check", ..rule(Privilege, "visudo", "") },
    rule(Privilege, "dscl dseditgroup sysadminctl", "-create|-passwd|-append|edit|-addUser"),
    rule(Privilege, "net", "user|localgroup /add"),
    rule(Privilege, "aws", "iam create-user|create-access-key|*-login-profile|attach-*-policy"),
    rule(Privilege, "aws", "iam add-user-to-group|put-user-policy"),
    rule(Privilege, "gcloud", "add-iam-policy-binding|set-iam-policy"),
    rule(Privilege, "kubectl oc", "create clusterrolebinding"),
    rule(Privilege, "gh", "ssh-key|deploy-key add"),
    rule(Tamper, "sealtrail", "hook install|uninstall"),
    rule(Tamper, "sealtrail", "erase|--accept-loss|--discard-lost"),
    rule(Tamper, "sealtrail", "key|hold|client rotate|release|revoke"),
    rule(Tamper, "pkill killall", "sealtrail*"),
    rule(Tamper, "systemctl launchctl", "stop|disable|mask|unload sealtrail*"),
    rule(Tamper, "cargo pip pipx brew", "uninstall sealtrail*"),
    rule(Tamper, "claude", "config set|add|remove"),
    rule(Tamper, "claude codex", "--dangerously-*|bypassPermissions|--yolo"),
    rule(Tamper, "gemini", "--yolo"),
];

fn rules_for(program: &str) -> &'static [&'static Rule] {
    static BY_PROGRAM: LazyLock<HashMap<&str, Vec<&Rule>>> = LazyLock::new(|| {
        let mut rules: HashMap<&str, Vec<&Rule>> = HashMap::new();
        for rule in RULES {
            rule.programs.split(' ').for_each(|name| rules.entry(name).or_default().push(rule));
        }
        rules
    });
    BY_PROGRAM.get(program).map_or(&[], Vec::as_slice)
}

impl Rule {
    fn has_its_words(&self, words: &[&str]) -> bool {
        self.words.split_ascii_whitespace().all(|choices| {
            choices.split('|').any(|wanted| words.iter().any(|word| fits(wanted, word)))
        })
    }
}

pub(super) fn judge(command: &mut Invocation<'_, '_>) {
    let words: Vec<&str> = command.words.iter().map(|word| word.text.as_str()).collect();
    for rule in rules_for(command.name) {
        let is_excused = |word: &&str| fits_any(HARMLESS, word) || fits_any(rule.unless, word);
        if rule.has_its_words(&words) && !words.iter().any(is_excused) {
            command.flag(rule.flag);
        }
    }
}

/// Whether a rule may apply to `program` in a line with these words.
pub(super) fn may_apply(program: &str, words: &[&str]) -> bool {
    rules_for(program).iter().any(|rule| rule.has_its_words(words))
}
