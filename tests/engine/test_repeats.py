from ctcterm.engine.repeats import Repeats
from ctcterm.model.address import Address
from ctcterm.model.sample import Failure


def test_only_the_same_whole_number_again_is_no_news():
    repeats, address = Repeats(), Address("V", (36101,))
    values = [1, 1, 1.0, 1, 1, Failure("noise"), 1, 2, 2]
    news = [repeats.is_news({address: value}) for value in values]
    assert news == [True, False, True, True, False, True, True, True, False]
