"""A pydantic-ai agent on its test model, traced as the OTEL_EXPORTER_OTLP_* variables say.

It prints the tokens that it used, in and out.
"""

from opentelemetry.exporter.otlp.proto.http.trace_exporter import OTLPSpanExporter
from opentelemetry.sdk.trace import TracerProvider
from opentelemetry.sdk.trace.export import BatchSpanProcessor
from pydantic_ai import Agent
from pydantic_ai.messages import ModelResponse
from pydantic_ai.models.instrumented import InstrumentationSettings
from pydantic_ai.models.test import TestModel


def look_up_order(order: str) -> str:
    return f"order {order} was paid"


def refund(order: str) -> str:
    return f"order {order} is refunded"


def main() -> None:
    provider = TracerProvider()
    provider.add_span_processor(BatchSpanProcessor(OTLPSpanExporter(timeout=120)))
    Agent.instrument_all(InstrumentationSettings(tracer_provider=provider))
    agent = Agent(TestModel(), name="billing", tools=[look_up_order, refund])
    messages = agent.run_sync("Refund my last order").all_messages()
    provider.shutdown()
    usages = [message.usage for message in messages if isinstance(message, ModelResponse)]
    print(sum(usage.input_tokens for usage in usages), sum(usage.output_tokens for usage in usages))


if __name__ == "__main__":
    main()
