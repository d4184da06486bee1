from collections.abc import Callable

sets: str

def __getattr__(name: str) -> Callable[..., int]: ...
