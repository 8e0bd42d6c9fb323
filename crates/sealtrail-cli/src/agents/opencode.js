// Sealtrail records what OpenCode does through this plugin.
// `sealtrail hook install opencode` writes it anew, and `sealtrail hook uninstall opencode` removes it.
import { spawn, spawnSync } from "node:child_process";
import process from "node:process";
import { clearTimeout, setTimeout } from "node:timers";

const COMMAND = ["sealtrail", "hook", "--agent", "opencode"];
const [PROGRAM, ...ARGUMENTS] = [...COMMAND, "--lines"];
const EXIT_WAIT_MS = 3000;
const MOST_UNSENT = 10000;
const MOST_REMEMBERED = 1000;

/** Whether an event says something new or final. The others repeat it, piece by piece. */
function matters({ type, properties }) {
  if (type === "message.updated") return Boolean(properties.info.time?.completed);
  if (type === "message.part.updated") {
    const { state, time } = properties.part;
    // A running command is reported again with each piece of its output.
    if (state?.status === "running") return !state.metadata?.output;
    if (state) return state.status !== "pending";
    return !time?.start || Boolean(time.end);
  }
  return /^(session\.(created|idle|error|compacted)|permission\..*)$/.test(type);
}

function remember(map, key, value) {
  map.delete(key);
  map.set(key, value);
  if (map.size > MOST_REMEMBERED) map.delete(map.keys().next().value);
}

/** One process takes all lines, so they stay in order. It outlives OpenCode until it has read them. */
function openChannel(cwd) {
  const unsent = new Set();
  let child;

  function start() {
    const stdio = ["pipe", "ignore", "ignore"];
    const started = spawn(PROGRAM, ARGUMENTS, { cwd, stdio, detached: true, windowsHide: true });
    const forget = () => {
      if (child === started) child = undefined;
    };
    started.on("error", forget).on("exit", forget);
    started.stdin.on("error", forget);
    started.unref();
    started.stdin.unref?.();
    return started;
  }

  function send(payload) {
    if (unsent.size >= MOST_UNSENT) return;
    const entry = { line: `${JSON.stringify(payload)}\n` };
    child ??= start();
    unsent.add(entry);
    child.stdin.write(entry.line, () => unsent.delete(entry));
  }

  /** At exit nothing asynchronous runs any more. A line that arrives twice is stored once. */
  function sendRest() {
    if (unsent.size === 0) return;
    const input = [...unsent].map((entry) => entry.line).join("");
    unsent.clear();
    spawnSync(PROGRAM, ARGUMENTS, { cwd, input, stdio: ["pipe", "ignore", "ignore"], timeout: EXIT_WAIT_MS });
  }

  function close() {
    const closing = child;
    child = undefined;
    if (!closing) return undefined;
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, EXIT_WAIT_MS);
      closing.on("exit", () => resolve(clearTimeout(timer)));
      closing.stdin.end();
    });
  }

  return { send, sendRest, close };
}

/** An exception in a plugin would fail the agent's tool call. */
function harmless(action) {
  return async (...values) => {
    try {
      await action(...values);
    } catch {
      // `sealtrail status` reports a hook that cannot run.
    }
  };
}

export const Sealtrail = async ({ directory } = {}) => {
  const channel = openChannel(directory);
  const sessions = new Map();
  const messages = new Map();

  /** An event goes with its session and its message, which tell subagents and speakers apart. */
  function pass({ event }) {
    const { info, part, sessionID } = event.properties ?? {};
    if (info && event.type.startsWith("session.")) {
      const { parentID, title, directory, time } = info;
      remember(sessions, info.id, { parentID, title, directory, time });
    } else if (event.type === "message.updated") {
      remember(messages, info.id, { role: info.role, summary: info.summary === true, time: info.time });
    }
    if (!matters(event)) return;
    const session = sessions.get(sessionID ?? (part ?? info)?.sessionID);
    channel.send({ hook: "event", input: { event: { ...event, session, message: messages.get(part?.messageID) } } });
  }

  process.once("exit", harmless(channel.sendRest));
  return { event: harmless(pass), dispose: harmless(channel.close) };
};
