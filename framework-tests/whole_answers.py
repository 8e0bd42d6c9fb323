"""The scripted model for frameworks, which ask for an answer in one piece and not as a stream."""

from __future__ import annotations

import json
from dataclasses import replace

import wire
from model import Model, Response
from wire import Answer, Api, Json


def events_of(stream: str) -> list[Json]:
    lines = [line for line in stream.splitlines() if line.startswith("data: {")]
    return [json.loads(line.removeprefix("data: ")) for line in lines]


def openai_responses(answer: Answer) -> str:
    _, *done, end = events_of(wire.openai_responses(answer))
    output = [
        {**event["item"], "id": f"item_{answer.number}_{index}", "status": "completed"}
        for index, event in enumerate(done)
    ]
    for item in output:
        for part in item.get("content", []):
            part["annotations"] = []
    head = {"object": "response", "created_at": 1, "model": answer.model, "status": "completed"}
    settings = {"tools": [], "tool_choice": "auto", "parallel_tool_calls": True}
    return json.dumps({**end["response"], **head, **settings, "output": output})


def openai_chat(answer: Answer) -> str:
    first, last = events_of(wire.openai_chat(answer))
    choice = {
        "index": 0,
        "message": first["choices"][0]["delta"],
        "finish_reason": last["choices"][0]["finish_reason"],
    }
    return json.dumps({**last, "object": "chat.completion", "choices": [choice]})


def gemini_content(answer: Answer) -> str:
    [response] = events_of(wire.gemini_content(answer))
    return json.dumps(response)


BY_END_OF_PATH = {
    "/v1/responses": Api(openai_responses),
    "/v1/chat/completions": Api(openai_chat),
    ":generateContent": Api(gemini_content),
}


class WholeModel(Model):
    def respond(self, path: str, headers: dict[str, str], body: bytes) -> Response:
        api = next((api for end, api in BY_END_OF_PATH.items() if path.endswith(end)), None)
        if api is None or json.loads(body).get("stream"):
            return super().respond(path, headers, body)
        response = self.answer(api, json.loads(body))
        return replace(response, content_type="application/json", delay_seconds=0)

    def variables(self) -> dict[str, str]:
        """What sends the vendors' clients here."""
        return {
            "OPENAI_BASE_URL": f"{self.url}/v1",
            "OPENAI_API_KEY": "scripted",
            "GOOGLE_GEMINI_BASE_URL": self.url,
            "GOOGLE_API_KEY": "scripted",
        }
