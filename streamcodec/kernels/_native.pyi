from types import ModuleType

sets: dict[str, ModuleType]
