from __future__ import annotations

from datetime import date, timedelta, timezone
from zoneinfo import ZoneInfo

import pytest
from sealtrail import Log


def test_usage_is_priced_and_grouped_in_a_zone(log: Log) -> None:
    assert log.usage() == []
    usage = {"model": "gpt-5-mini", "input_tokens": 100_000, "output_tokens": 0}
    log.record({"type": "model.call_completed", "time": "2026-01-26T23:30:00Z", "usage": usage})

    [day] = log.usage()
    assert (day["group"], day["cost_usd"]) == ("2026-01-26", 0.025)
    for zone in ("Europe/Berlin", ZoneInfo("Europe/Berlin"), timezone(timedelta(hours=1))):
        [day] = log.usage("day,model", timezone=zone, since=date(2026, 1, 27))
        assert (day["group"], day["subgroup"]) == ("2026-01-27", "gpt-5-mini")
    with pytest.raises(ValueError, match="day, month"):
        log.usage("week")
