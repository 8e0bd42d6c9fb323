// Sealtrail records what OpenCode does through this plugin.
// `sealtrail hook install opencode` writes it anew, and `sealtrail hook uninstall opencode` removes it.
import { spawn, spawnSync } from "node:child_process";
import process from "node:process";
import { clearTimeout, setTimeout } from "node:timers";

const COMMAND = ["sealtrail", "hook", "--agent", "opencode"];
const [PROGRAM, ...ARGUMENTS] = [...COMMAND, "--lines"];
const EXIT_WAIT_MS = 3000;
const MOST_UNSENT = 10000;

/** Whether an event says something final. The others repeat it, piece by piece. */
function matters({ type, properties }) {
  if (type === "message.updated") return Boolean(properties.info.time?.completed);
  if (type === "message.part.updated") {
    const part = properties.part;
    if (part.type === "tool") return ["completed", "error"].includes(part.state.status);
    if (part.type === "text" || part.type === "reasoning") return Boolean(part.time?.end);
    return part.type !== "step-start";
  }
  return /^(session\.(created|idle|error|compacted)|permission\..*)$/.test(type);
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
  /** For the session of each subagent: the session at the top. */
  const roots = new Map();

  function pass(hook, session, input, output) {
    channel.send({ hook, input, output, directory, root: roots.get(session), time: Date.now() });
  }

  function passEvent(input) {
    const { type, properties } = input.event;
    const parent = type.startsWith("session.") && properties.info?.parentID;
    if (parent) roots.set(properties.info.id, roots.get(parent) ?? parent);
    if (!matters(input.event)) return;
    const session = properties.sessionID ?? properties.part?.sessionID ?? properties.info?.sessionID;
    pass("event", session ?? properties.info?.id, input);
  }

  const passing = (hook) => harmless((input, output) => pass(hook, input.sessionID, input, output));
  process.once("exit", harmless(channel.sendRest));
  return {
    event: harmless(passEvent),
    "chat.message": passing("chat.message"),
    "tool.execute.before": passing("tool.execute.before"),
    dispose: harmless(channel.close),
  };
};
