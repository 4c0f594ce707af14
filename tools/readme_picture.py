"""Draw the README's picture from a real outbreak. Run `python -m tools.readme_picture`."""

from pathlib import Path

from service import examples
from service.core.limits import Limits
from service.forecasting import single as forecast
from service.report.formats import asking_for
from service.report.svg import forecast_svg
from service.schemas.requests import ForecastRequest

EXAMPLE = "hong-kong-sars-2003"
PICTURE = Path(__file__).parents[1] / "docs" / "images" / "forecast.svg"


def main() -> None:
    request = asking_for("svg", ForecastRequest.model_validate(examples.request(EXAMPLE)))
    PICTURE.write_bytes(forecast_svg(forecast.run(request, Limits())))


if __name__ == "__main__":
    main()
