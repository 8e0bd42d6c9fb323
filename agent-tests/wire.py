"""A scripted answer in the streaming format of each vendor's API."""

from __future__ import annotations

import json
from dataclasses import dataclass, replace
from typing import Any, Callable

from script import Reply, Usage

Json = dict[str, Any]


@dataclass(frozen=True)
class Answer:
    """A reply, with what the model adds to it."""

    number: int
    model: str
    reply: Reply
    usage: Usage

    def call_id(self, index: int) -> str:
        return f"call_{self.number:04}_{index}"


@dataclass(frozen=True)
class Api:
    """How one API streams an answer, and which token counts it has."""

    stream: Callable[[Answer], str]
    has_cache_writes: bool = False

    def usage(self, number: int) -> Usage:
        """Different for each answer, so that a lost or doubled one shows in every sum."""
        usage = Usage(1100 * number, 23 * number, cached_input_tokens=100 * number)
        if self.has_cache_writes:
            return replace(usage, cache_write_tokens=10 * number)
        return replace(usage, reasoning_tokens=3 * number)


def named_events(events: list[Json]) -> str:
    return "".join(f"event: {event['type']}\ndata: {json.dumps(event)}\n\n" for event in events)


def plain_events(events: list[Json]) -> str:
    return "".join(f"data: {json.dumps(event)}\n\n" for event in events)


def anthropic_block(index: int, block: Json, delta: Json) -> list[Json]:
    return [
        {"type": "content_block_start", "index": index, "content_block": block},
        {"type": "content_block_delta", "index": index, "delta": delta},
        {"type": "content_block_stop", "index": index},
    ]


def anthropic_messages(answer: Answer) -> str:
    usage = answer.usage
    reply = answer.reply
    message = {
        "id": f"msg_{answer.number:04}",
        "type": "message",
        "role": "assistant",
        "model": answer.model,
        "content": [],
        "usage": {
            "input_tokens": (
                usage.input_tokens - usage.cached_input_tokens - usage.cache_write_tokens
            ),
            "cache_read_input_tokens": usage.cached_input_tokens,
            "cache_creation_input_tokens": usage.cache_write_tokens,
            "output_tokens": 1,
        },
    }
    events: list[Json] = [{"type": "message_start", "message": message}]
    if reply.text:
        delta = {"type": "text_delta", "text": reply.text}
        events += anthropic_block(0, {"type": "text", "text": ""}, delta)
    for index, call in enumerate(reply.calls, start=1 if reply.text else 0):
        block = {"type": "tool_use", "id": answer.call_id(index), "name": call.tool, "input": {}}
        delta = {"type": "input_json_delta", "partial_json": json.dumps(call.arguments)}
        events += anthropic_block(index, block, delta)
    events.append(
        {
            "type": "message_delta",
            "delta": {"stop_reason": "tool_use" if reply.calls else "end_turn"},
            "usage": {"output_tokens": usage.output_tokens},
        }
    )
    return named_events([*events, {"type": "message_stop"}])


def openai_responses(answer: Answer) -> str:
    items: list[Json] = []
    if answer.reply.text:
        content = [{"type": "output_text", "text": answer.reply.text}]
        items.append({"type": "message", "role": "assistant", "content": content})
    for index, call in enumerate(answer.reply.calls):
        item = {"call_id": answer.call_id(index), "name": call.tool}
        if call.namespace:
            item["namespace"] = call.namespace
        if isinstance(call.arguments, str):
            items.append({**item, "type": "custom_tool_call", "input": call.arguments})
        else:
            items.append({**item, "type": "function_call", "arguments": json.dumps(call.arguments)})
    usage = {
        "input_tokens": answer.usage.input_tokens,
        "input_tokens_details": {"cached_tokens": answer.usage.cached_input_tokens},
        "output_tokens": answer.usage.output_tokens,
        "output_tokens_details": {"reasoning_tokens": answer.usage.reasoning_tokens},
        "total_tokens": answer.usage.input_tokens + answer.usage.output_tokens,
    }
    response = {"id": f"resp_{answer.number:04}"}
    return named_events(
        [
            {"type": "response.created", "response": response},
            *({"type": "response.output_item.done", "item": item} for item in items),
            {"type": "response.completed", "response": {**response, "usage": usage}},
        ]
    )


def openai_chat(answer: Answer) -> str:
    delta: Json = {"role": "assistant", "content": answer.reply.text}
    for index, call in enumerate(answer.reply.calls):
        function = {"name": call.tool, "arguments": json.dumps(call.arguments)}
        delta.setdefault("tool_calls", []).append(
            {"index": index, "id": answer.call_id(index), "type": "function", "function": function}
        )
    usage = {
        "prompt_tokens": answer.usage.input_tokens,
        "prompt_tokens_details": {"cached_tokens": answer.usage.cached_input_tokens},
        "completion_tokens": answer.usage.output_tokens,
        "completion_tokens_details": {"reasoning_tokens": answer.usage.reasoning_tokens},
        "total_tokens": answer.usage.input_tokens + answer.usage.output_tokens,
    }
    chunk = {
        "id": f"chatcmpl-{answer.number:04}",
        "object": "chat.completion.chunk",
        "created": 1,
        "model": answer.model,
    }
    end = {"index": 0, "delta": {}, "finish_reason": "tool_calls" if answer.reply.calls else "stop"}
    events = [
        {**chunk, "choices": [{"index": 0, "delta": delta, "finish_reason": None}]},
        {**chunk, "choices": [end], "usage": usage},
    ]
    return plain_events(events) + "data: [DONE]\n\n"


def gemini_content(answer: Answer) -> str:
    parts: list[Json] = [{"text": answer.reply.text}] if answer.reply.text else []
    for call in answer.reply.calls:
        parts.append({"functionCall": {"name": call.tool, "args": call.arguments}})
    usage = answer.usage
    response = {
        "responseId": f"resp_{answer.number:04}",
        "modelVersion": answer.model,
        "candidates": [{"content": {"role": "model", "parts": parts}, "finishReason": "STOP"}],
        "usageMetadata": {
            "promptTokenCount": usage.input_tokens,
            "cachedContentTokenCount": usage.cached_input_tokens,
            "candidatesTokenCount": usage.output_tokens - usage.reasoning_tokens,
            "thoughtsTokenCount": usage.reasoning_tokens,
            "totalTokenCount": usage.input_tokens + usage.output_tokens,
        },
    }
    return plain_events([response])


BY_END_OF_PATH = {
    "/v1/messages": Api(anthropic_messages, has_cache_writes=True),
    "/v1/responses": Api(openai_responses),
    "/v1/chat/completions": Api(openai_chat),
    ":streamGenerateContent": Api(gemini_content),
}


def api_at(path: str) -> Api | None:
    return next((api for end, api in BY_END_OF_PATH.items() if path.endswith(end)), None)
