"""The studio: a page in the browser, and the local server through which it drives the live loop."""
