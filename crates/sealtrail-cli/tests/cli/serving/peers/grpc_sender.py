"""Sends over gRPC, as the OTEL_EXPORTER_OTLP_* variables say: with the SDK, or one bare call."""

import json
import os
import sys
import time

import grpc
from google.rpc import error_details_pb2, status_pb2
from opentelemetry.exporter.otlp.proto.grpc._log_exporter import OTLPLogExporter
from opentelemetry.exporter.otlp.proto.grpc.metric_exporter import OTLPMetricExporter
from opentelemetry.exporter.otlp.proto.grpc.trace_exporter import OTLPSpanExporter
from opentelemetry.proto.collector.trace.v1 import trace_service_pb2
from opentelemetry.sdk._logs import LoggerProvider
from opentelemetry.sdk._logs.export import BatchLogRecordProcessor
from opentelemetry.sdk.metrics import MeterProvider
from opentelemetry.sdk.metrics.export import PeriodicExportingMetricReader
from opentelemetry.sdk.trace import TracerProvider
from opentelemetry.sdk.trace.export import BatchSpanProcessor, SimpleSpanProcessor

EXPORT = "/opentelemetry.proto.collector.trace.v1.TraceService/Export"


def run_with_sdk(pause_seconds: float) -> None:
    """One run in all three signals. The pause leaves the connection of the spans idle."""
    traces = TracerProvider()
    processor = SimpleSpanProcessor if pause_seconds else BatchSpanProcessor
    traces.add_span_processor(processor(OTLPSpanExporter()))
    logs = LoggerProvider()
    logs.add_log_record_processor(BatchLogRecordProcessor(OTLPLogExporter()))
    metrics = MeterProvider([PeriodicExportingMetricReader(OTLPMetricExporter())])

    tracer = traces.get_tracer("shop")
    agent = {"gen_ai.operation.name": "invoke_agent", "gen_ai.agent.name": "billing"}
    tool = {"gen_ai.operation.name": "execute_tool", "gen_ai.tool.name": "refund"}
    with tracer.start_as_current_span("invoke_agent billing", attributes=agent):
        # More than a window of flow control.
        tracer.start_span("refund", attributes={**tool, "note": "many words " * 50_000}).end()
        logs.get_logger("shop").emit(body="refunded")
        metrics.get_meter("shop").create_counter("refunds").add(1)
        time.sleep(pause_seconds)
    for provider in (traces, logs, metrics):
        provider.shutdown()


def request_with(note_sizes: list[int]) -> bytes:
    request = trace_service_pb2.ExportTraceServiceRequest()
    spans = request.resource_spans.add().scope_spans.add().spans
    for number, size in enumerate(note_sizes, start=1):
        span = spans.add(trace_id=bytes([7] * 16), span_id=bytes([number] * 8), name="step")
        span.attributes.add(key="note").value.string_value = "word " * (size // 5)
    return request.SerializeToString()


def outcome_of(channel: grpc.Channel, call: dict) -> dict:
    message = request_with(call["notes"]) if "notes" in call else call.get("text", "").encode()
    try:
        reply = channel.unary_unary(call.get("method", EXPORT))(
            message,
            timeout=120,
            metadata=[("authorization", f"Bearer {call['key']}")] if "key" in call else [],
            compression=grpc.Compression[call.get("compression", "NoCompression")],
        )
    except grpc.RpcError as error:
        trailers = dict(error.trailing_metadata())
        status = status_pb2.Status.FromString(trailers["grpc-status-details-bin"])
        assert (status.code, status.message) == (error.code().value[0], error.details())
        retry = error_details_pb2.RetryInfo()
        if not any(detail.Unpack(retry) for detail in status.details):
            return {"code": error.code().name}
        assert retry.SerializeToString() == trailers["google.rpc.retryinfo-bin"]
        return {"code": error.code().name, "retries": retry.retry_delay.seconds > 0}
    partial = trace_service_pb2.ExportTraceServiceResponse.FromString(reply).partial_success
    return {"code": "OK", "rejected": partial.rejected_spans}


if __name__ == "__main__":
    if sys.argv[1] == "sdk":
        run_with_sdk(float(sys.argv[2]))
    else:
        address = os.environ["OTEL_EXPORTER_OTLP_ENDPOINT"].removeprefix("http://")
        with grpc.insecure_channel(address) as channel:
            print(json.dumps([outcome_of(channel, call) for call in json.loads(sys.argv[2])]))
