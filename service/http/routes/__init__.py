"""HTTP only: parse the request, call one function, return its result."""
