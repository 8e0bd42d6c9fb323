// One run through the Node SDK, traced as the OTEL_EXPORTER_OTLP_* variables say.

import { trace } from "@opentelemetry/api";
import { OTLPTraceExporter } from "@opentelemetry/exporter-trace-otlp-proto";
import { BatchSpanProcessor, NodeTracerProvider } from "@opentelemetry/sdk-trace-node";

const provider = new NodeTracerProvider({
  spanProcessors: [new BatchSpanProcessor(new OTLPTraceExporter())],
});
provider.register();

const tracer = trace.getTracer("shop");
const agent = { "gen_ai.operation.name": "invoke_agent", "gen_ai.agent.name": "billing" };
const tool = { "gen_ai.operation.name": "execute_tool", "gen_ai.tool.name": "refund" };
tracer.startActiveSpan("invoke_agent billing", { attributes: agent }, (span) => {
  tracer.startSpan("execute_tool refund", { attributes: tool }).end();
  span.end();
});

await provider.shutdown();
