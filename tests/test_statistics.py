import pytest
from scipy import stats

from relmc._statistics import student_quantile


@pytest.mark.parametrize("confidence", [0.5, 0.95, 0.9999])
@pytest.mark.parametrize("freedom", [1, 7, 12, 46, 1000])
def test_students_quantile(confidence, freedom):
    assert student_quantile(confidence, freedom) == pytest.approx(stats.t.ppf((1 + confidence) / 2, freedom), rel=1e-3)
