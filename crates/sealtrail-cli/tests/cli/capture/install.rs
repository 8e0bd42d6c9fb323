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
    user.hook(&["install", "cursor", "--log", "it's $my log"]).ok();
    let settings = user.read(".cursor/hooks.json");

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

#[cfg(unix)]
fn run_in_shell(command: &Value, folder: &std::path::Path, user: &User, path: &str, payload: &str) {
    let mut shell = user.0.program("/bin/sh");
    shell.env("PATH", path).env_remove("CLAUDE_PROJECT_DIR").current_dir(folder);
    let ran = Ran::of(shell.args(["-c", command.as_str().unwrap()]), payload.as_bytes()).ok();
    assert_eq!(ran.stdout + &ran.stderr, "");
}

#[cfg(unix)]
#[test]
fn a_projects_hook_names_no_path_of_this_machine_and_never_fails() {
    use super::driver::bash_call;

    let user = User(Sandbox::new());
    user.hook(&["install", "claude-code", "--project", "--log", "audit"]).ok();
    let settings = user.read("project/.claude/settings.json");
    let binaries = std::path::Path::new(env!("CARGO_BIN_EXE_sealtrail")).parent().unwrap();
    for path in [user.0.path(), binaries] {
        assert!(!settings.to_string().contains(path.to_str().unwrap()), "{settings}");
    }
    let command = &settings["hooks"]["Stop"][0]["hooks"][0]["command"];
    let source = user.write("project/src/main.rs", "");
    let below = source.parent().unwrap();
    let binaries = binaries.to_str().unwrap();
    run_in_shell(command, below, &user, "/nowhere", &bash_call("the binary is gone"));
    run_in_shell(command, below, &user, binaries, "no payload");
    run_in_shell(command, below, &user, binaries, &bash_call("true"));
    let log =
        sealtrail::Log::options().home(user.0.home()).open(user.file("project/audit")).unwrap();
    assert_eq!(log.count(&sealtrail::Filter::new().kind("tool.*")).unwrap(), 1);
}

#[test]
fn an_earlier_releases_entries_are_upgraded_in_place() {
    let user = User(Sandbox::new());
    let old = json!({ "type": "command", "command": "/opt/bin/sealtrail hook", "timeout": 30 });
    let group = json!({ "matcher": "Bash", "hooks": [old] });
    let hooks = json!({ "PreToolUse": [group, group], "SessionEnd": [group], "Other": [group] });
    user.write(".codex/hooks.json", json!({ "hooks": hooks }).to_string());
    user.hook(&["install", "codex"]).ok();
    let hooks = &user.read(".codex/hooks.json")["hooks"];
    for (event, timeout) in [("PreToolUse", 30), ("SessionEnd", 3), ("Other", 30)] {
        let [group] = &hooks[event].as_array().unwrap()[..] else { panic!("{hooks}") };
        assert_eq!(group["matcher"], "Bash");
        assert_eq!(group["hooks"][0]["timeout"], timeout);
        assert!(group["hooks"][0]["command"].as_str().unwrap().contains(" hook --agent codex "));
    }
    assert!(hooks["Interrupt"].is_array());
}

#[test]
fn a_file_that_is_ours_alone_goes_with_the_hook() {
    let user = User(Sandbox::new());
    let plugin = ".config/opencode/plugins/sealtrail.js";
    for (agent, file) in [("copilot", ".copilot/hooks/sealtrail.json"), ("opencode", plugin)] {
        user.hook(&["install", agent]).ok();
        user.hook(&["install", agent]).ok().says("already");
        assert!(user.file(file).is_file());
        user.hook(&["uninstall", agent]).ok();
        assert!(!user.file(file).exists());
    }
    user.write(plugin, "// mine");
    user.hook(&["install", "opencode"]).exits(2).says("not Sealtrail's plugin");
}

#[cfg(unix)]
#[test]
fn the_opencode_plugin_loses_nothing_at_exit_and_needs_no_binary() {
    use super::driver::{events, script_path};

    let Some(node) = sealtrail_testkit::tool("node") else { return };
    let user = User(Sandbox::new());
    user.hook(&["install", "opencode"]).ok();
    let source = fs::read_to_string(user.file(".config/opencode/plugins/sealtrail.js")).unwrap();
    let without_binary = source.replace("[\"env\",", "[\"/gone/sealtrail\",");
    assert_ne!(source, without_binary);
    for source in [without_binary, source] {
        let mut opencode = user.0.program(node.get_program());
        opencode.arg(script_path("opencode.js")).arg(user.write("plugin.mjs", source));
        Ran::of(&mut opencode, b"").ok();
    }
    let start = std::time::Instant::now();
    while !user.0.open().exists().unwrap() || events(&user.0, "tool.executed").len() < 40 {
        assert!(start.elapsed().as_secs() < 120, "some events never came");
        std::thread::sleep(std::time::Duration::from_millis(50));
    }
    assert_eq!(events(&user.0, "tool.executed").len(), 40);
}
