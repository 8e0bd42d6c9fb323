//! A made-up session of a coding agent: a total that is one cent off.

use std::io;
use std::path::Path;
use std::time::Duration;

use sealtrail::{Log, Timestamp};
use serde_json::json;

use super::sample::api_key;
use super::transcript::{PROJECT, Transcript};

/// The command that gets a flag: it shows the agent a live key.
pub(super) const FLAGGED_COMMAND: &str = "cat .env";

/// No less than the story takes.
const LENGTH: Duration = Duration::from_secs(100);
const SUBAGENT: &str = "a41c7e09b2d58f36e";

const PROMPT: &str =
    "The checkout test has been failing since we added discount codes. Find out why and fix it.";

const CART: &str = "\
import { taxRate } from \"./config\";
import type { Discount, Line } from \"./types\";

/** What the customer pays, in cents. */
export function total(lines: Line[], discount?: Discount): number {
  const factor = 1 - (discount?.percent ?? 0) / 100;
  const net = sum(lines.map((l) => Math.round(l.cents * factor)));
  return Math.round(net * (1 + taxRate));
}

export const sum = (all: number[]) => all.reduce((a, b) => a + b, 0);";
const OLD_LINE: &str = "  const net = sum(lines.map((l) => Math.round(l.cents * factor)));";
const NEW_LINE: &str = "  const net = Math.round(sum(lines.map((l) => l.cents)) * factor);";

const FAILING_TESTS: &str = "\
Exit code 1
> storefront@2.4.0 test
> vitest run

 ✓ test/catalog.test.ts (31 tests) 48ms
 ❯ test/checkout.test.ts (17 tests | 1 failed) 62ms

 FAIL  test/checkout.test.ts > takes 15% off three items
AssertionError: expected 3020 to be 3019
 Test Files  1 failed | 1 passed (2)
      Tests  1 failed | 47 passed (48)";

const PASSING_TESTS: &str = "\
> storefront@2.4.0 test
> vitest run

 ✓ test/catalog.test.ts (31 tests) 45ms
 ✓ test/checkout.test.ts (17 tests) 58ms

 Test Files  2 passed (2)
      Tests  48 passed (48)";

const TASK: &str = "Find every other place in src/ that rounds money. Say whether each rounds \
                    line by line or once for the order.";
const FINDING: &str = "Only `src/invoice.ts` does, and it rounds once for the order.";

const ANSWER: &str = "\
Fixed, and all 48 tests pass.

- **Cause:** `total()` rounded each line after the discount, so three items at 9.95 came to a cent too much.
- **Fix:** `src/cart.ts` now rounds once for the order, as the invoice does.";

/// Takes the session in from the files that an agent would leave, and says how many events it gave.
pub(super) fn import(log: &Log, scratch: &Path) -> anyhow::Result<u64> {
    let folder = scratch.join("transcripts");
    write(&folder, log.now())?;
    let report = log.import(&folder)?;
    anyhow::ensure!(report.rejected == 0, "the sample transcript should be read whole");
    Ok(report.stored)
}

/// Writes the session's files into `folder`. It has ended by `now`.
fn write(folder: &Path, now: Timestamp) -> io::Result<()> {
    let cart = format!("{PROJECT}/src/cart.ts");
    let mut agent = Transcript::new("claude-sonnet-4-5", now.checked_sub(LENGTH).unwrap_or(now));
    agent.prompt(PROMPT);

    let run_tests = json!({"command": "npm test", "description": "Run the tests"});
    let call = agent.call("I'll run the tests first.", "Bash", run_tests.clone());
    agent.end(call, 4300, Err(FAILING_TESTS));

    let call = agent.call("", "Read", json!({"file_path": cart}));
    agent.end(call, 14, Ok(&numbered(CART)));

    let remark = "It's one cent off. That could be the tax rate, so I'll check the settings.";
    let input = json!({"command": FLAGGED_COMMAND, "description": "Show the tax rate"});
    let call = agent.call(remark, "Bash", input);
    agent.end(call, 35, Ok(&format!("TAX_RATE=0.19\nPAYMENTS_KEY={}", api_key())));

    let remark = "The rate is right. The discount is rounded line by line.";
    let input = json!({"file_path": cart, "old_string": OLD_LINE, "new_string": NEW_LINE});
    let call = agent.call(remark, "Edit", input);
    agent.end(call, 22, Ok(&format!("The file {cart} has been updated successfully.")));
    agent.note(json!({"filePath": cart, "structuredPatch": [hunk()]}));

    let description = "Look for the same rounding elsewhere";
    let input = json!({"description": description, "subagent_type": "Explore", "prompt": TASK});
    let call = agent.call("", "Agent", input);
    let subagent = search(agent.subagent(SUBAGENT, "claude-haiku-4-5"));
    agent.wait_for(&subagent);
    agent.end(call, 60, Ok(FINDING));
    agent.note(json!({"status": "completed", "agentId": SUBAGENT, "agentType": "Explore"}));

    let call = agent.call("", "Bash", run_tests);
    agent.end(call, 3900, Ok(PASSING_TESTS));
    agent.answer(ANSWER);

    agent.write(folder)?;
    subagent.write(folder)
}

fn search(mut subagent: Transcript) -> Transcript {
    subagent.prompt(TASK);
    let input = json!({"pattern": "Math\\.round", "path": format!("{PROJECT}/src")});
    let call = subagent.call("", "Grep", input);
    subagent.end(call, 41, Ok("src/cart.ts\nsrc/invoice.ts"));
    let call = subagent.call("", "Read", json!({"file_path": format!("{PROJECT}/src/invoice.ts")}));
    let invoice = "export function netAmount(order: Order): number {\n  \
                   return Math.round(order.subtotal * order.discountFactor);\n}";
    subagent.end(call, 11, Ok(&numbered(invoice)));
    subagent.answer(FINDING);
    subagent
}

/// A file as the tool `Read` gives it.
fn numbered(text: &str) -> String {
    let lines = text.lines().zip(1..).map(|(line, number)| format!("{number}\t{line}"));
    lines.collect::<Vec<_>>().join("\n")
}

/// The edit, among the function's other lines.
fn hunk() -> serde_json::Value {
    const FIRST: usize = 4;
    const COUNT: usize = 6;
    let signed = |line: &str| match line {
        OLD_LINE => vec![format!("-{OLD_LINE}"), format!("+{NEW_LINE}")],
        _ => vec![format!(" {line}")],
    };
    let lines: Vec<_> = CART.lines().skip(FIRST - 1).take(COUNT).flat_map(signed).collect();
    json!({"oldStart": FIRST, "oldLines": COUNT, "newStart": FIRST, "newLines": COUNT, "lines": lines})
}
