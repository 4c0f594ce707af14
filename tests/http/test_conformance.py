import pytest

from tests.support import conformance

pytestmark = pytest.mark.slow


def test_generated_requests_get_no_500_and_no_answer_outside_the_schema():
    outcome = conformance.run(examples=10, seed=1, phases="fuzzing")
    assert outcome.passed, outcome.report
    answered = {route: counts[200] for route, counts in outcome.statuses.items()}
    assert len(answered) == 10
    assert all(answered.values()), answered
    assert sum(answered.values()) > sum(c.total() for c in outcome.statuses.values()) / 4


def test_each_bound_in_the_schema_gets_no_500_and_no_answer_outside_it():
    outcome = conformance.run(examples=1, seed=1, phases="coverage")
    assert outcome.passed, outcome.report
