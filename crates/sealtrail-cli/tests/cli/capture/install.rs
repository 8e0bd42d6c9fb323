use std::fs;
use std::path::PathBuf;

use serde_json::{Value, json};

use crate::sandbox::{Ran, Sandbox};

const AGENTS: [(&str, &str, &str); 4] = [
    ("claude-code", ".claude/settings.json", "/hooks/PreToolUse/0/hooks/0"),
    ("codex", ".codex/hooks.json", "/hooks/PreToolUse/0/hooks/0"),
    ("gemini-cli", ".gemini/settings.json", "/hooks/BeforeTool/0/hooks/0"),
    ("cursor", ".cursor/hooks.json", "/hooks/preToolUse/0"),
];

const SETTINGS: &str = "\u{feff}{\r\n\t// mine\r\n\t\"model\": \"opus\",\r\n\t\"limit\": 1.0,\r\n\t\"hooks\": {\r\n\t\t\
    \"Stop\": [\r\n\t\t\t{ \"hooks\": [{ \"type\": \"command\", \"command\": \"sealtrail verify\" }] }\r\n\t\t]\r\n\t}\r\n}\r\n";

/// A user with a scratch home folder.
struct User(Sandbox);

impl User {
    fn file(&self, name: &str) -> PathBuf {
        self.0.path().join("user").join(name)
    }

    fn write(&self, name: &str, text: impl AsRef<[u8]>) -> PathBuf {
        let file = self.file(name);
        fs::create_dir_all(file.parent().unwrap()).unwrap();
        fs::write(&file, text).unwrap();
        file
    }

    fn read(&self, name: &str) -> Value {
        serde_json::from_slice(&fs::read(self.file(name)).unwrap()).unwrap()
    }

    fn hook(&self, arguments: &[&str]) -> Ran {
        let mut command = self.0.command(&[&["hook"], arguments].concat());
        fs::create_dir_all(self.file("project")).unwrap();
        command.env("HOME", self.file("")).current_dir(self.file("project"));
        for moved in ["CLAUDE_CONFIG_DIR", "CODEX_HOME", "GEMINI_CLI_HOME"] {
            command.env_remove(moved);
        }
        Ran::of(&mut command, b"")
    }
}

#[test]
fn each_agent_gets_its_own_shape_and_a_next_step() {
    let user = User(Sandbox::new());
    for (agent, file, entry) in AGENTS {
        let output = user.hook(&["install", agent]);
        assert!(output.stderr.contains("Next: "), "{}", output.stderr);
        let settings = user.read(file);
        let timeout = if agent == "gemini-cli" { 30_000 } else { 30 };
        assert_eq!(settings.pointer(entry).unwrap()["timeout"], timeout);
        assert!(settings["hooks"].get("WorktreeCreate").is_none());

        user.hook(&["uninstall", agent]).ok();
        let left = if agent == "cursor" { json!({ "version": 1 }) } else { json!({}) };
        assert_eq!(user.read(file), left);
    }
}

#[test]
fn installing_is_repeatable_and_uninstalling_gives_back_every_byte() {
    let user = User(Sandbox::new());
    let file = user.write(".claude/settings.json", SETTINGS);
    let text = || fs::read_to_string(&file).unwrap();

    let planned = user.hook(&["install", "claude-code", "--dry-run"]).ok().stdout;
    assert_eq!(text(), SETTINGS);
    for _ in 0..2 {
        user.hook(&["install", "claude-code"]).ok();
        assert_eq!(text(), planned);
    }
    user.hook(&["install", "claude-code", "--log", "elsewhere"]).ok();
    assert_eq!(text().matches(" hook ").count(), text().matches("elsewhere").count());
    assert_eq!(text().matches("\"command\":").count(), planned.matches("\"command\":").count());

    user.hook(&["uninstall", "claude-code"]).ok();
    assert_eq!(text(), SETTINGS);
}

#[test]
fn settings_that_cannot_be_read_are_left_alone() {
    let user = User(Sandbox::new());
    let cases: [(&[u8], &str); 5] = [
        (b"{\n\"a\": 1\n\"b\": 2}", "line"),
        (b"[]", "no JSON object"),
        (b"{\"hooks\": []}", "\"hooks\" is no object"),
        (b"{\"hooks\": {\"Stop\": 1}}", "\"hooks.Stop\" is no list"),
        (b"\xFF\xFE{\0}\0", "not UTF-8"),
    ];
    for (text, cause) in cases {
        let file = user.write(".claude/settings.json", text);
        let output = user.hook(&["install", "claude-code"]);
        assert!(output.code == Some(2) && output.stderr.contains(cause), "{}", output.stderr);
        assert_eq!(fs::read(file).unwrap(), text);
    }
}

#[test]
fn a_database_password_stays_out_of_the_settings() {
    let user = User(Sandbox::new());
    let output =
        user.hook(&["install", "codex", "--log", "postgres://audit:Walrus42@127.0.0.1/log"]);
    assert!(output.code == Some(2) && !output.stderr.contains("Walrus42"));
    assert!(!user.file(".codex").exists());
}

#[cfg(unix)]
#[test]
fn the_installed_command_records_from_any_folder_and_environment() {
    use super::driver::bash_call;

    let user = User(Sandbox::new());
    user.hook(&["install", "cursor", "--project", "--log", "it's $my log"]).ok();
    let settings = user.read("project/.cursor/hooks.json");

    let mut shell = std::process::Command::new("sh");
    shell.env_clear().env("PATH", "/usr/bin:/bin").env("HOME", user.file("")).current_dir("/");
    shell.args(["-c", settings["hooks"]["stop"][0]["command"].as_str().unwrap()]);
    Ran::of(&mut shell, bash_call("true").as_bytes()).ok();
    let log = user.file("project/it's $my log");
    let log = sealtrail::Log::options().home(user.0.home()).open(log).unwrap();
    assert_eq!(log.count(&sealtrail::Filter::new()).unwrap(), 1);
}

#[cfg(unix)]
#[test]
fn a_link_into_dotfiles_stays_a_link_with_its_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let user = User(Sandbox::new());
    let target = user.write("dotfiles/codex.json", "{}");
    fs::set_permissions(&target, fs::Permissions::from_mode(0o640)).unwrap();
    fs::create_dir(user.file(".codex")).unwrap();
    symlink(&target, user.file(".codex/hooks.json")).unwrap();

    user.hook(&["install", "codex"]).ok();
    assert!(user.read("dotfiles/codex.json")["hooks"].is_object());
    assert_eq!(fs::metadata(target).unwrap().permissions().mode() & 0o777, 0o640);
}
