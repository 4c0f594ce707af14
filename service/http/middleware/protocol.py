"""HTTP that uvicorn cannot parse never reaches the application, so it is refused here."""

from uvicorn.protocols.http.httptools_impl import STATUS_LINE, HttpToolsProtocol

from ...errors import InflexionError, refusal
from .problems import problem_response

LONGEST_URL = 2**16 - 1  # The parser counts a URL's bytes in 16 bits.


class ProblemProtocol(HttpToolsProtocol):
    url = b""

    def send_400_response(self, msg: str) -> None:
        response = problem_response(self._refusal())
        # No request was read, so the answer holds nothing that another origin may not see.
        response.headers.update({"Connection": "close", "Access-Control-Allow-Origin": "*"})
        lines = b"".join(b"%s: %s\r\n" % header for header in response.raw_headers)
        self.transport.write(STATUS_LINE[response.status_code] + lines + b"\r\n" + response.body)
        self.transport.close()

    def _refusal(self) -> InflexionError:
        if len(self.url) > LONGEST_URL:
            message = "The URL is over 64 kB. Send the series in the body of a POST."
            return refusal("url_too_long", "", message, status=414)
        message = "This is not valid HTTP. In a URL, write a space as %20, and encode accents."
        return refusal("invalid_request", "", message, status=400)
