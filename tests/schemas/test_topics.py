import pytest

from moongt_schemas.topics import ANY, Address, Channel, Topics


def test_topics_are_spelt_as_released():
    topics = Topics()
    assert topics.of("north", Channel.RESULT) == "moongt/v1/north/result"
    assert topics.of("north", Channel.ALARM, "silent") == "moongt/v1/north/alarm/silent"
    assert topics.of("north", Channel.COMMAND) == "moongt/v1/north/cmd/+/+"
    assert Topics("acme/gt").of(ANY, Channel.RAW) == "acme/gt/v1/+/raw"


def test_a_topic_is_taken_apart():
    address = Topics("acme/gt").parse("acme/gt/v1/north/cmd/abort/7")
    assert address == Address("north", Channel.COMMAND, ("abort", "7"))


@pytest.mark.parametrize(
    "topic",
    [
        "north/raw",
        "other/v1/north/raw",
        "moongt/v2/north/raw",
        "moongt/v1/north",
        "moongt/v1//raw",
        "moongt/v1/north\n/raw",
        "moongt/v1/north/raw/more",
        "moongt/v1/north/alarm",
        "moongt/v1/north/unknown",
    ],
)
def test_a_topic_outside_the_tree_is_not_read(topic):
    assert Topics().parse(topic) is None
