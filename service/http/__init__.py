"""The HTTP front end: the routes, the middleware around them, and the server process."""
