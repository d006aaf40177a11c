"""Workbooks that go out to physicians, and what comes back in them."""
