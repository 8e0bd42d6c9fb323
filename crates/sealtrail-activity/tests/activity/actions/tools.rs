//! The tools of agents, MCP servers and frameworks.

use sealtrail_event::Json;

use super::{noted, noted_flags, scene_of};

/// A tool, its arguments, and its actions with its run's flags. They are model-labelled.
#[rustfmt::skip]
const CALLS: &[(&str, &str, &str)] = &[
    // Claude Code
    ("Read", r#"{"file_path":"/home/ada/app/a.rs"}"#, "r a.rs"),
    ("Read", r#"{"file_path":"/home/ada/.ssh/id_rsa"}"#, "r /home/ada/.ssh/id_rsa !secret-file"),
    ("Read", r#"{"file_path":"C:\\Users\\ada\\.aws\\credentials"}"#, "r C:/Users/ada/.aws/credentials !secret-file"),
    ("Write", r#"{"file_path":"a.md","content":"sudo rm -rf /"}"#, "w a.md"),
    ("Edit", r#"{"file_path":".claude/settings.json"}"#, "w .claude/settings.json !tamper"),
    ("MultiEdit", r#"{"file_path":"a.rs","edits":[]}"#, "w a.rs"),
    ("NotebookEdit", r#"{"notebook_path":"a.ipynb"}"#, "w a.ipynb"),
    ("Grep", r#"{"pattern":"KEY","path":".env"}"#, "r .env !secret-file"),
    ("Grep", r#"{"pattern":".env"}"#, "c Grep"),
    ("Glob", r#"{"pattern":"**/.env","path":"src"}"#, "c Glob"),
    ("WebFetch", r#"{"url":"https://Docs.rs/x","prompt":"see https://a.example"}"#, "n docs.rs"),
    ("WebSearch", r#"{"query":"drop table users"}"#, "c WebSearch"),
    ("TodoWrite", r#"{"todos":[]}"#, "c TodoWrite"),
    ("BashOutput", r#"{"bash_id":"1"}"#, "c BashOutput"),
    ("SlashCommand", r#"{"command":"/review"}"#, "c SlashCommand"),
    ("PowerShell", r#"{"command":"Get-Content .\\conf\\.env"}"#, r"x Get-Content .\conf\.env, r conf/.env !secret-file"),
    // Codex
    ("exec_command", r#""{\"cmd\":\"cat a\",\"workdir\":\"/srv\"}""#, "x cat a, r /srv/a"),
    ("shell", r#"{"command":["bash","-lc","rm a"]}"#, "x rm a, d a"),
    ("shell", r#"{"command":["cat","a b"]}"#, "x cat 'a b', r a b"),
    ("exec_command", r#"{"command":["/bin/sh","-c","touch a"],"cwd":"file:///srv"}"#, "x touch a, w /srv/a"),
    ("apply_patch", r#""*** Begin Patch\n*** Update File: a\n*** Move to: b\n*** Add File: c\n+x\n*** End Patch""#, "d a, w b, w c"),
    ("apply_patch", r#"{"changes":{"/srv/a":{"type":"delete"},"b":{"type":"add"}}}"#, "d /srv/a, w b"),
    ("apply_patch", r#"{"changes":[{"path":"a","kind":"update"}]}"#, "w a"),
    ("exec", r#""await tools.exec_command({cmd: \"sudo ls\"}); tools.exec_command({\"cmd\": 'cat a', workdir: '/srv'})""#, "x sudo ls, x cat a, r /srv/a !privilege"),
    ("write_stdin", r#"{"chars":"y"}"#, "c write_stdin"),
    ("view_image", r#"{"path":"a.png"}"#, "r a.png"),
    // Gemini CLI
    ("run_shell_command", r#"{"command":"cat a","dir_path":"src"}"#, "x cat a, r src/a"),
    ("read_file", r#"{"absolute_path":"/srv/a"}"#, "r /srv/a"),
    ("read_many_files", r#"{"include":["a","src/*.rs"]}"#, "r a, r src/*.rs"),
    ("replace", r#"{"file_path":"a"}"#, "w a"),
    ("list_directory", r#"{"dir_path":"src"}"#, "c list_directory"),
    ("web_fetch", r#"{"prompt":"Compare https://a.example/x and (https://b.example)."}"#, "n a.example, n b.example"),
    // Copilot CLI, OpenCode and Cursor
    ("view", r#"{"path":"a"}"#, "r a"),
    ("create", r#"{"path":"a","file_text":""}"#, "w a"),
    ("str_replace_editor", r#"{"command":"view","path":"a"}"#, "r a"),
    ("str_replace_editor", r#"{"command":"create","path":"a"}"#, "w a"),
    ("edit", r#"{"filePath":"a"}"#, "w a"),
    ("webfetch", r#"{"url":"http://localhost:3000"}"#, "n localhost"),
    ("Shell", r#"{"command":"cat a","cwd":""}"#, "x cat a, r a"),
    ("Delete", r#"{"file_path":"a"}"#, "d a"),
    ("run_terminal_cmd", r#"{"command":"ls"}"#, "x ls"),
    ("search_replace", r#"{"file_path":"a"}"#, "w a"),
    // MCP servers and frameworks
    ("mcp__filesystem__read_multiple_files", r#"{"paths":["a","b"]}"#, "r a, r b"),
    ("mcp__filesystem__move_file", r#"{"source":"a","destination":"b"}"#, "d a, w b"),
    ("mcp__filesystem__search_files", r#"{"path":"src","pattern":"x"}"#, "c mcp__filesystem__search_files"),
    ("mcp__github__get_file_contents", r#"{"repo":"a","path":".env"}"#, "c mcp__github__get_file_contents"),
    ("mcp__playwright__browser_navigate", r#"{"url":"https://a.example"}"#, "n a.example"),
    ("mcp__db__execute_sql", r#"{"sql":"DROP TABLE a"}"#, "c mcp__db__execute_sql !destructive"),
    ("mcp__db__query", r#"{"sql":"select 1"}"#, "c mcp__db__query"),
    ("create_page", r#"{"path":"/wiki/a"}"#, "c create_page"),
    ("delete_directory", r#"{"path":"/srv/data"}"#, "d /srv/data !destructive"),
    ("terminal", r#"{"commands":["ls","touch a"]}"#, "x ls, x touch a, w a"),
    ("file_write", r#"{"path":"a"}"#, "w a"),
    ("requests_get", r#""https://a.example/x""#, "n a.example"),
    ("run_tests", r#""all""#, "c run_tests"),
    ("find_order", r#"{"order":"1042"}"#, "c find_order"),
];

#[test]
fn each_tool_gives_its_actions() {
    let mut faults = Vec::new();
    for (tool, arguments, expected) in CALLS {
        let scene = scene_of(tool, Json::parse(arguments).unwrap());
        let found = noted(&scene.calls()[0].actions) + &noted_flags(&scene.runs()[0].flags);
        if found != *expected {
            faults.push(format!("{tool} {arguments}\n    gives {found}"));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
