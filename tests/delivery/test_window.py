from moongt_edge.delivery.window import FIRST_TIMEOUT_S, MAX_SIZE, MAX_TIMEOUT_S, SendWindow


def claim(window, sequences, now_s):
    window.expire(now_s)
    return [sequence for sequence in sequences[: window.size] if window.claim(sequence, now_s)]


def test_it_opens_with_acknowledgements_up_to_a_limit():
    window, waiting, sizes = SendWindow(), list(range(1000)), []
    for _ in range(7):
        sent = claim(window, waiting, 0)
        assert claim(window, waiting, 0) == []
        window.acknowledge(sent, 0)
        del waiting[: len(sent)]
        sizes.append(len(sent))
    assert sizes == [4, 8, 16, 32, MAX_SIZE, MAX_SIZE, MAX_SIZE]


def test_without_an_answer_it_probes_with_the_oldest_ever_more_seldom():
    window, times_s = SendWindow(), [0]
    claim(window, range(9), 0)
    for _ in range(25):
        times_s.append(window.next_due_s)
        assert claim(window, range(9), times_s[-1] - 0.01) == []
        assert claim(window, range(9), times_s[-1]) == [0]
    assert times_s[1] == FIRST_TIMEOUT_S
    assert round(times_s[-1] - times_s[-2], 6) == MAX_TIMEOUT_S


def test_a_slow_link_that_keeps_answering_gets_no_repeats():
    window = SendWindow()
    claim(window, range(4), 0)
    for sequence in range(4):
        now_s = 0.9 * FIRST_TIMEOUT_S * (sequence + 1)
        assert claim(window, range(sequence, 4), now_s) == []
        window.acknowledge([sequence], now_s)


def test_a_lost_message_is_sent_again_while_later_ones_are_answered():
    window = SendWindow()
    claim(window, [1], 0)
    claim(window, [1, 2], 0.1)
    window.acknowledge([2], FIRST_TIMEOUT_S - 0.1)
    assert claim(window, [1, 3], FIRST_TIMEOUT_S) == [1, 3]


def test_a_short_outage_is_probed_often_however_many_messages_were_on_their_way():
    window, probes_s = SendWindow(), []
    for sequence in range(1, 41):
        window.claim(sequence, sequence / 10)
    while (now_s := window.next_due_s) < 15:
        window.expire(now_s)
        if window.claim(1, now_s):
            probes_s.append(now_s)
    assert len(probes_s) >= 3
