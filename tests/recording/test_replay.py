from ctcterm.model.address import TASKS, Address

I5 = Address("I", (5,))


def test_version_1_opens_whole_at_its_trigger(replay):
    assert replay.profile.model == "2800iEA"
    assert replay.names.of(I5) == "clampClosed"
    assert [str(address) for address in replay.watched] == ["R10", "AI2"]
    assert [(task.number, task.step) for task in replay.sample(TASKS).good.tasks][2] == (3, 12)
    assert "I5 clampClosed came on" in replay.stuck()[0]
    assert replay.sample(I5).good == 0


def test_a_gap_has_no_value(replay):
    lost = replay.recording.between("link", 0, replay.end, 1)[0]
    replay.seek(lost.time + 1)
    assert replay.sample(I5).good is None
    replay.seek(lost.time - 1)
    assert replay.sample(I5).good is not None


def test_stepping_and_jumping(replay):
    trigger = replay.now()
    replay.step(forwards=False)
    assert replay.now() < trigger
    replay.step(forwards=True)
    assert replay.now() == trigger
    replay.seek(0)
    assert replay.now() == replay.start
    assert replay.jump_to_trigger()
    assert replay.now() == trigger
