"""The core of the lesson plans in Firefox and WebKit."""

import pytest

import plans
from tabs import firefox, webkit


@pytest.mark.other_browsers
@pytest.mark.parametrize("other", [firefox, webkit])
@pytest.mark.usefixtures("empty_board")
def test_the_core_of_both_classes_and_the_handout_in_other_browsers(other, server, handout):
    with other() as tab:
        tab.open(server.address)
        plans.first_class(tab, lessons=[1])
        tab.open(server.teacher_link)
        plans.second_class(tab)
        tab.open(handout)
        for number in (3, 5):
            plans.take_lesson(tab, number)
