"""The kinds of frame. base.py is all that a stream knows of them."""
