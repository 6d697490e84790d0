import json
from pathlib import Path

import pytest

from sdpm_miner.errors import InputError
from sdpm_miner.inputs.ci.coverage import json_formats
from sdpm_miner.inputs.ci.streams import Stream

TEXT = (
    '{"né": -12.5e+10, "a\\u00e9\\"": [true, null, {"long enough key": "}"}], "n": 12345 }'.encode()
)


def read(data, size):
    chunks = (data[start : start + size] for start in range(0, len(data), size))
    source = json_formats.JsonStream(Stream(Path("report"), Path(), chunks, False))
    return {key: source.value() for key in source.members()}


def test_members_are_the_same_wherever_chunks_end():
    for size in range(1, len(TEXT) + 1):
        assert read(TEXT, size) == json.loads(TEXT)


def test_every_cut_is_refused():
    for end in range(1, len(TEXT)):
        with pytest.raises(InputError, match="truncated"):
            read(TEXT[:end], 7)


def test_limits(monkeypatch):
    with pytest.raises(InputError, match="not valid JSON"):
        read(b'{"a": ' + b"[" * 100_000, 200_000)
    monkeypatch.setattr(json_formats, "VALUE_LIMIT", 20)
    with pytest.raises(InputError, match="larger than the limit"):
        read(TEXT, 5)
