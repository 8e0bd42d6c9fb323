// Stands in for OpenCode: gives a plugin many events, and exits at once.
const { Sealtrail } = await import(process.argv[2]);
const hooks = await Sealtrail({ directory: process.cwd() });
const sessionID = "ses_1";
await hooks.event({});
for (let number = 0; number < 40; number += 1) {
  const state = {
    status: "completed",
    input: { command: `echo ${number}` },
    output: "many words ".repeat(2000),
    metadata: { exit: 0 },
    time: { start: 1769437935000 + number, end: 1769437936000 + number },
  };
  const part = { id: `prt_${number}`, sessionID, type: "tool", tool: "bash", callID: `call_${number}`, state };
  await hooks.event({ event: { type: "message.part.updated", properties: { sessionID, part } } });
}
process.exit(0);
