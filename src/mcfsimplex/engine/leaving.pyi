DUAL_RULES: dict[str, type]
